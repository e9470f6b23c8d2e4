#include "findings/checkout.h"

#include <filesystem>

#include "os/environment.h"
#include "paths.h"
#include "report/place_frames.h"

namespace signalbox::cli {
namespace {

namespace fs = std::filesystem;

std::string top_of_checkout() {
    for (const char* name : {"GITHUB_WORKSPACE", "CI_PROJECT_DIR"}) {
        if (const std::string folder = variable(name); !folder.empty()) return absolute_path(folder);
    }
    std::error_code ignored;
    const fs::path here = fs::current_path(ignored);
    for (fs::path folder = here; folder.has_relative_path(); folder = folder.parent_path()) {
        if (fs::exists(folder / ".git", ignored)) return path_text(folder);
    }
    return path_text(here);
}

}  // namespace

Checkout::Checkout() : root_(real_path(top_of_checkout())) {}

SourceFile Checkout::locate(const std::string& file) const {
    const fs::path root = system_path(root_);
    fs::path path = system_path(file).lexically_normal();
    // A build can map its folders away, and leave paths that start at the top of the checkout.
    std::error_code ignored;
    if (path.is_relative() && fs::exists(root / path, ignored)) path = root / path;
    const std::string relative = path_text(system_path(real_path(path_text(path))).lexically_relative(root));
    if (path.is_relative() || relative.empty() || relative == ".." || relative.starts_with("../"))
        return {path_text(path), false};
    return {relative, true};
}

const Frame* Checkout::frame_to_blame(const LoggedFinding& finding) const {
    const Frame* first_with_line = nullptr;
    for (const Frame& frame : frames_from_call(finding.stack)) {
        if (frame.file.empty() || frame.line == 0) continue;
        if (locate(frame.file).is_in_checkout) return &frame;
        if (first_with_line == nullptr) first_with_line = &frame;
    }
    return first_with_line;
}

}  // namespace signalbox::cli
