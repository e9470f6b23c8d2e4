#include "installation.h"

#include "os/environment.h"
#include "os/files.h"
#include "os/layer_search.h"
#include "os/paths.h"
#include "paths.h"
#include "report/json_input.h"
#include "settings/table.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox::cli {
namespace {

// Returns what is wrong.
std::string find_library(LayerFiles& layer) {
    constexpr size_t largest_manifest = size_t{1} << 20;
    const FileContents manifest = read_small_file(layer.manifest, largest_manifest);
    if (!manifest.error.empty()) return manifest.error;
    try {
        const Json json = parse_document(manifest.bytes);
        const std::string path(text_member(object_member(json, "layer"), "library_path"));
        layer.library = real_path(path_text(system_path(layer.manifest).parent_path() / system_path(path)));
    } catch (const BadInput& bad) {
        return quoted(layer.manifest) + ' ' + bad.what();
    }
    return kind_of_path(layer.library) == PathKind::file ? "" : quoted(layer.library) + " is missing";
}

LayerFiles find_layer(const std::string& share, unsigned bits) {
    LayerFiles layer{bits,
                     concat(share, "/vulkan/implicit_layer.d/VkLayer_signalbox_sync", bits == 32 ? "32" : "", ".json")};
    layer.problem = find_library(layer);
    if (layer.problem.empty() && share.find(path_list_separator) != std::string::npos) {
        layer.problem = concat("the loader cannot search ", quoted(share), ", which has a ",
                               path_list_separator == ':' ? "colon" : "semicolon", " in its name");
    }
    return layer;
}

}  // namespace

Installation Installation::beside_this_command() {
    constexpr unsigned own_bits = 8 * sizeof(void*);
    const std::string share = folder_of(folder_of(own_executable())) + "/share";
    return {share, find_layer(share, own_bits), find_layer(share, own_bits == 64 ? 32 : 64)};
}

void Installation::switch_layer_on() const {
    show_layer_to_loader(*this);
    set_variable("SIGNALBOX_ENABLE", "1");
    unset_variable("SIGNALBOX_DISABLE");
    // Either of these would hide the layer.
    if (!variable("VK_IMPLICIT_LAYER_PATH").empty())
        put_first("VK_IMPLICIT_LAYER_PATH", loader_path(folder_of(own.manifest)), path_list_separator);
    if (!variable("VK_LOADER_LAYERS_DISABLE").empty()) {
        put_first("VK_LOADER_LAYERS_ENABLE", std::string(settings_layer_name), ',');
    }
}

std::optional<std::string> Installation::lack_of_other() const {
    if (other.problem.empty()) return std::nullopt;
    const bool is_absent = kind_of_path(other.manifest) == PathKind::missing;
    return concat("the ", other.bits, "-bit library is not installed",
                  is_absent ? "" : concat(" (", other.problem, ")"), "; install Signalbox's ", other.bits,
                  "-bit package in ", quoted(folder_of(share)));
}

void override_setting(const std::string& key, const std::string& value) {
    set_variable(variable_name(*find_setting(key)), value);
}

}  // namespace signalbox::cli
