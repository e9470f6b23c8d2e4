#include "findings/checkout.h"

#include <filesystem>

#include "os/environment.h"
#include "paths.h"
#include "report/place_frames.h"
#include "wording.h"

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

// Such a path starts at the top of the checkout, if the build has mapped its folders away; or else where the compiler
// ran, which is likely to be above what it built.
fs::path find_relative(const fs::path& file, const fs::path& root, const fs::path& module_folder) {
    std::error_code ignored;
    if (fs::exists(root / file, ignored)) return root / file;
    for (fs::path folder = module_folder; folder.has_relative_path(); folder = folder.parent_path()) {
        if (fs::exists(folder / file, ignored)) return fs::absolute(folder / file, ignored).lexically_normal();
    }
    return file;
}

}  // namespace

Checkout::Checkout() : root_(real_path(top_of_checkout())) {}

SourceFile Checkout::locate(const Frame& frame) const {
    const fs::path root = system_path(root_);
    // A log may come from Windows.
    const std::string file = replaced(has_line(frame) ? frame.file : frame.module, '\\', "/");
    fs::path path = system_path(file).lexically_normal();
    if (path.is_relative()) path = find_relative(path, root, system_path(frame.module).parent_path());
    const std::string relative = path_text(system_path(real_path(path_text(path))).lexically_relative(root));
    if (path.is_relative() || relative.empty() || relative == ".." || relative.starts_with("../"))
        return {path_text(path), false};
    return {relative, true};
}

const Frame* Checkout::frame_to_blame(const LoggedFinding& finding) const {
    const Frame* first_with_line = nullptr;
    for (const Frame& frame : frames_from_call(finding.stack)) {
        if (!has_line(frame)) continue;
        if (locate(frame).is_in_checkout) return &frame;
        if (first_with_line == nullptr) first_with_line = &frame;
    }
    return first_with_line;
}

}  // namespace signalbox::cli
