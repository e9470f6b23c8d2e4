#include "installation.h"

#include <sstream>

#include "os/environment.h"
#include "os/files.h"
#include "paths.h"
#include "report/json_input.h"
#include "settings/table.h"
#include "support/text.h"

namespace signalbox::cli {
namespace {

constexpr const char* manifest_in_share = "/vulkan/implicit_layer.d/VkLayer_signalbox_sync.json";

void put_first(const char* name, const std::string& item, char separator, const std::string& if_unset = "") {
    const std::string rest = variable(name).empty() ? if_unset : variable(name);
    set_variable(name, rest.empty() ? item : item + separator + rest);
}

bool has_another_copy(const std::string& folders, const std::string& own_manifest) {
    std::istringstream list(folders);
    for (std::string folder; std::getline(list, folder, ':');) {
        const std::string manifest = folder + manifest_in_share;
        if (kind_of_path(manifest) == PathKind::file && !same_file(manifest, own_manifest)) return true;
    }
    return false;
}

// Returns what is wrong.
std::string find_library(Installation& installation) {
    constexpr size_t largest_manifest = size_t{1} << 20;
    const FileContents manifest = read_small_file(installation.manifest, largest_manifest);
    if (!manifest.error.empty()) return manifest.error;
    try {
        const Json json = parse_document(manifest.bytes);
        const std::string path(text_member(object_member(json, "layer"), "library_path"));
        installation.library = real_path(path.starts_with('/') ? path : folder_of(installation.manifest) + '/' + path);
    } catch (const BadInput& bad) {
        return quoted(installation.manifest) + ' ' + bad.what();
    }
    if (kind_of_path(installation.library) != PathKind::file) return quoted(installation.library) + " is missing";
    if (installation.share.find(':') != std::string::npos) {
        return "the loader cannot search " + quoted(installation.share) + ", which has a colon in its name";
    }
    return {};
}

}  // namespace

Installation Installation::beside_this_command() {
    Installation installation;
    installation.share = folder_of(folder_of(own_executable())) + "/share";
    installation.manifest = installation.share + manifest_in_share;
    installation.problem = find_library(installation);
    return installation;
}

void Installation::switch_layer_on() const {
    // The drivers are found through the same variable, so its default must stay.
    put_first("XDG_DATA_DIRS", share, ':', "/usr/local/share:/usr/share");
    // Of two copies, new loaders take the first and old ones the last. They drop a folder that is spelled the same
    // twice.
    const std::string folders = variable("XDG_DATA_DIRS");
    if (has_another_copy(folders, manifest)) set_variable("XDG_DATA_DIRS", folders + ':' + share + "/.");
    set_variable("SIGNALBOX_ENABLE", "1");
    unset_variable("SIGNALBOX_DISABLE");
    // Either of these would hide the layer.
    if (!variable("VK_IMPLICIT_LAYER_PATH").empty()) put_first("VK_IMPLICIT_LAYER_PATH", folder_of(manifest), ':');
    if (!variable("VK_LOADER_LAYERS_DISABLE").empty()) {
        put_first("VK_LOADER_LAYERS_ENABLE", std::string(settings_layer_name), ',');
    }
}

void override_setting(const std::string& key, const std::string& value) {
    set_variable(variable_name(*find_setting(key)), value);
}

}  // namespace signalbox::cli
