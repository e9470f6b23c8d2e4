#include "obstacles.h"

#include <algorithm>

#include "os/environment.h"
#include "os/files.h"
#include "os/vulkan_loader.h"
#include "report/json_input.h"
#include "settings/table.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox::cli {
namespace {

enum class Treatment { allowed, off, unlisted, no_list };

// Throws BadInput for a list that the loader would not accept.
Treatment treatment_in(const Json& entry) {
    if (!entry.contains("layers")) return entry.is_object() ? Treatment::no_list : Treatment::allowed;
    bool has_place = false;
    bool off = false;
    for (const Json& layer : array_member(entry, "layers")) {
        const std::string_view control = text_member(layer, "control");
        if (control == "unordered_layer_location") {
            has_place = true;
            continue;
        }
        required_member(layer, "path");
        if (text_member(layer, "name") != settings_layer_name) continue;
        if (control != "off") return Treatment::allowed;
        off = true;
    }
    return off ? Treatment::off : has_place ? Treatment::allowed : Treatment::unlisted;
}

std::string programs_of(const Json& entry) {
    std::string programs;
    for (const Json& key : array_member(entry, "app_keys")) {
        if (key.is_string()) programs += (programs.empty() ? "" : ", ") + signalbox::quoted(key.get<std::string>());
    }
    return programs;
}

std::optional<Exclusion> exclusion_by(const Json& entry, const std::string& path) {
    const Treatment treatment = treatment_in(entry);
    const bool general = !entry.contains("app_keys");
    const std::string programs = general ? "" : programs_of(entry);
    if (treatment == Treatment::allowed || (!general && programs.empty())) return std::nullopt;
    const std::string fact = signalbox::quoted(path) + " keeps the layer out" + (general ? "" : " of " + programs);
    const std::string where = ", in that file or in Vulkan Configurator, which writes it";
    const std::string place = R"({"control": "unordered_layer_location"})";
    if (treatment == Treatment::off)
        return Exclusion{general, fact + R"(: it sets the layer to "off")",
                         R"(set the layer's "control" to "auto")" + where};
    if (treatment == Treatment::unlisted)
        return Exclusion{general, fact + ": it allows only the layers that it lists",
                         "add " + place + R"( to its "layers")" + where};
    return Exclusion{general,
                     fact + R"(: it has no "layers", which is taken for an empty list)",
                     R"(add "layers": [)" + place + "]" + where,
                     {1, 4, 308},
                     Version{1, 4, 335}};
}

// Of the entries for every program, the loader takes the first.
std::vector<Json> entries_of(const Json& file) {
    required_member(file, "file_format_version");
    if (!file.contains("settings_array")) return {object_member(file, "settings")};
    std::vector<Json> entries;
    bool has_general = false;
    for (const Json& entry : array_member(file, "settings_array")) {
        const bool general = !entry.contains("app_keys");
        if (!general || !has_general) entries.push_back(entry);
        has_general = has_general || general;
    }
    return entries;
}

}  // namespace

std::string dotted(const Version& version) {
    return concat(version[0], ".", version[1], ".", version[2]);
}

std::optional<std::string> disabling_variable() {
    const std::optional<std::string> value = find_variable("SIGNALBOX_DISABLE");
    if (!value) return std::nullopt;
    return "SIGNALBOX_DISABLE is set to " + signalbox::quoted(*value) +
           ", and with any value, even 0, it keeps the layer off except under signalbox run";
}

std::vector<Exclusion> loader_exclusions() {
    constexpr size_t largest_file = size_t{16} << 20;
    const std::vector<std::string> paths = loader_settings_paths();
    const auto path =
        std::ranges::find_if(paths, [](const std::string& each) { return kind_of_path(each) != PathKind::missing; });
    std::vector<Exclusion> exclusions;
    if (path == paths.end()) return exclusions;
    try {
        for (const Json& entry : entries_of(parse_document(read_small_file(*path, largest_file).bytes))) {
            if (const auto exclusion = exclusion_by(entry, *path)) exclusions.push_back(*exclusion);
        }
    } catch (const BadInput&) {
        // What the loader cannot read has no effect.
        return exclusions;
    }
    return exclusions;
}

}  // namespace signalbox::cli
