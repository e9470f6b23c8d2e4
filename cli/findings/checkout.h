// The user's source tree. CI shows a finding beside its line only if the path is relative to the top of that.
#pragma once

#include <string>

#include "findings/findings.h"

namespace signalbox::cli {

struct SourceFile {
    std::string path;             // With forward slashes.
    bool is_in_checkout = false;  // Then the path is relative to it.
};

class Checkout {
public:
    // GITHUB_WORKSPACE, CI_PROJECT_DIR, the Git checkout that holds the working directory, or else that directory.
    Checkout();

    const std::string& root() const { return root_; }
    SourceFile locate(const std::string& file) const;
    // The innermost frame whose source is in the checkout, or else the innermost with a line. Null if none has one.
    const Frame* frame_to_blame(const LoggedFinding& finding) const;

private:
    std::string root_;
};

}  // namespace signalbox::cli
