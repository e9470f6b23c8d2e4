#include "os/layer_search.h"

#include <sstream>

#include "os/environment.h"
#include "os/files.h"
#include "os/shell.h"
#include "paths.h"

namespace signalbox::cli {
namespace {

bool has_another_copy(const std::string& folders, const Installation& installation) {
    std::istringstream list(folders);
    for (std::string folder; std::getline(list, folder, ':');) {
        const std::string manifest = folder + installation.own.manifest.substr(installation.share.size());
        if (kind_of_path(manifest) == PathKind::file && !same_file(manifest, installation.own.manifest)) return true;
    }
    return false;
}

}  // namespace

const char* const how_to_get_a_loader = "install it (Debian: libvulkan1).";
const char* const how_to_get_a_driver =
    "install your GPU's Vulkan driver, or one in software (Debian: mesa-vulkan-drivers).";

std::string loader_path(const std::string& path) {
    return path;
}

void show_layer_to_loader(const Installation& installation) {
    // The drivers are found through the same variable, so its default must stay.
    put_first("XDG_DATA_DIRS", installation.share, ':', "/usr/local/share:/usr/share");
    // Of two copies, new loaders take the first and old ones the last. They drop a folder that is spelled the same
    // twice.
    const std::string folders = variable("XDG_DATA_DIRS");
    if (has_another_copy(folders, installation))
        set_variable("XDG_DATA_DIRS", folders + ':' + installation.share + "/.");
}

std::string variables_that_show_layer(const Installation& installation) {
    return "XDG_DATA_DIRS=" + shell_word(installation.share) + R"(:"${XDG_DATA_DIRS:-/usr/local/share:/usr/share}")";
}

std::optional<Trap> search_trap(const Installation&) {
    return std::nullopt;
}

std::vector<std::string> search_notes(const Installation&) {
    return {};
}

}  // namespace signalbox::cli
