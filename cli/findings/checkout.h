// The user's source tree. CI shows a finding beside its line only if the path is relative to the top of that.
#pragma once

#include <string>

#include "findings/findings.h"

namespace signalbox::cli {

struct SourceFile {
    std::string path;             // With forward slashes.
    bool is_in_checkout = false;  // Then the path is relative to it.
};

inline bool has_line(const Frame& frame) {
    return !frame.file.empty() && frame.line != 0;
}

class Checkout {
public:
    // GITHUB_WORKSPACE, CI_PROJECT_DIR, the Git checkout that holds the working directory, or else that directory.
    Checkout();

    const std::string& root() const { return root_; }
    // The frame's source file, or its module if it has no line.
    SourceFile locate(const Frame& frame) const;
    // The innermost frame whose source is in the checkout, or else the innermost with a line. Null if none has one.
    const Frame* frame_to_blame(const LoggedFinding& finding) const;

private:
    std::string root_;
};

}  // namespace signalbox::cli
