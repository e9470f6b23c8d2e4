#include "settings/settings.h"

#include <algorithm>
#include <map>

#include "os/files.h"
#include "os/process.h"
#include "os/settings_store.h"
#include "settings/sources.h"
#include "settings/table.h"
#include "settings/values.h"
#include "support/text.h"

namespace signalbox {
namespace {

constexpr const char* settings_file_name = "vk_layer_settings.txt";

using Origins = std::map<std::string_view, std::string>;

std::string variable(const Environment& environment, std::string_view name) {
    const auto found =
        std::find_if(environment.begin(), environment.end(), [&](const auto& entry) { return entry.first == name; });
    return found == environment.end() ? std::string() : found->second;
}

// The Khronos layers' order: Vulkan Configurator's file, VK_LAYER_SETTINGS_PATH, the working directory.
std::string find_settings_file(const Environment& environment) {
    std::string named = variable(environment, "VK_LAYER_SETTINGS_PATH");
    if (kind_of_path(named) == PathKind::folder) named = named + "/" + settings_file_name;

    for (const std::string& path : {configurator_settings_file(), named, std::string(settings_file_name)}) {
        if (kind_of_path(path) == PathKind::file) return path;
    }
    return {};
}

SettingEntries read_settings_file(const std::string& path, const Environment& environment) {
    SettingEntries entries;
    if (!path.empty()) {
        const FileContents contents = read_small_file(path, largest_settings_file);
        entries = entries_from_file(contents.bytes, path);
        if (!contents.error.empty()) {
            entries.push_back({.origin = "settings file", .problem = contents.error + ". The file is ignored."});
        }
    }
    const std::string named = variable(environment, "VK_LAYER_SETTINGS_PATH");
    if (!named.empty() && kind_of_path(named) == PathKind::missing) {
        entries.push_back({.origin = "environment variable VK_LAYER_SETTINGS_PATH",
                           .problem = "there is no file or folder " + quoted(named) + "."});
    }
    return entries;
}

struct Rejection {
    std::string text;
    const SettingSpec* spec = nullptr;  // If set, the warning ends with this setting's value in force.
};

bool names_a_file(const SettingSpec& spec, std::string_view value) {
    return spec.is_path() && !value.empty() && !(spec.type == SettingType::log && is_standard_stream(value));
}

Rejection apply_entry(const SettingEntry& entry, bool privileged, Settings& settings, Origins& origins) {
    if (!entry.problem.empty()) return {entry.problem};
    const SettingSpec* spec = find_setting(entry.key);
    if (!spec) {
        return {quoted(entry.key) + " is not a setting. The nearest is " + quoted(nearest_key(entry.key)) + "."};
    }
    if (privileged && names_a_file(*spec, entry.value)) {
        return {std::string(spec->key) + " is ignored, because the layer " +
                (spec->type == SettingType::input ? "reads no such file" : "writes no files") +
                " in a privileged process."};
    }
    if (std::string problem = parse_value(*spec, entry.value, settings); !problem.empty()) return {problem, spec};
    origins[spec->key] = entry.origin;
    return {};
}

void force_emulation_for_shake(Settings& settings, Origins& origins, std::vector<Rejection>& rejections) {
    if (!settings.shake || settings.emulation == Emulation::force) return;
    if (settings.emulation == Emulation::off) {
        rejections.push_back({origins["shake"] + ": shake needs emulation, so it overrides emulation = off."});
    }
    settings.emulation = Emulation::force;
    origins["emulation"] = "implied by shake";
}

// Every layer that has such a key reads VK_<KEY>. These are the Khronos validation layer's too, and programs use
// VK_VALIDATION for a switch of their own.
bool is_shared_key(std::string_view key) {
    constexpr std::string_view shared[] = {"debug_action", "duplicate_message_limit", "enable_message_limit",
                                           "log_filename", "message_id_filter",       "report_flags",
                                           "validation"};
    return std::ranges::find(shared, key) != std::end(shared);
}

// The shorter names that the Khronos layers accept, the weaker first. One that is not ours may be another's, and draws
// no warning.
SettingEntries entries_from_short_names(const Environment& environment) {
    SettingEntries entries;
    for (const std::string_view prefix : {"VK_", "VK_SYNC_"}) {
        for (const SettingSpec& spec : settings_table()) {
            if (prefix == "VK_" && is_shared_key(spec.key)) continue;
            const std::string name = std::string(prefix) + upper_case(spec.key);
            const std::string value = variable(environment, name);
            if (!value.empty()) entries.push_back({"environment variable " + name, std::string(spec.key), value});
        }
    }
    return entries;
}

// A property cannot be removed, only emptied.
SettingEntries entries_from_properties() {
    SettingEntries entries;
    for (const auto& [name, value] : system_properties(settings_property_prefix)) {
        if (value.empty()) continue;
        entries.push_back({"property " + printable(name), name.substr(settings_property_prefix.size()), value});
    }
    return entries;
}

}  // namespace

SettingEntries entries_from_environment(const Environment& environment) {
    SettingEntries entries = entries_from_short_names(environment);
    for (const auto& [name, value] : environment) {
        const size_t prefix = settings_variable_prefix.size();
        if (value.empty() || !equal_ignoring_case(name.substr(0, prefix), settings_variable_prefix)) continue;
        entries.push_back({"environment variable " + printable(name), name.substr(prefix), value});
    }
    return entries;
}

LoadedSettings resolve_settings(const SettingEntries& entries, bool privileged) {
    LoadedSettings loaded;
    Origins origins;
    std::vector<Rejection> rejections;
    for (const SettingEntry& entry : entries) {
        const Rejection rejection = apply_entry(entry, privileged, loaded.settings, origins);
        if (!rejection.text.empty()) rejections.push_back({entry.origin + ": " + rejection.text, rejection.spec});
    }
    force_emulation_for_shake(loaded.settings, origins, rejections);

    for (const auto& [text, spec] : rejections) {
        if (loaded.warnings.size() == most_settings_warnings) {
            loaded.warnings.push_back(std::to_string(rejections.size() - most_settings_warnings) +
                                      " more bad settings are not shown.");
            break;
        }
        loaded.warnings.push_back(text);
        if (!spec) continue;
        const std::string value = quoted(format_value(*spec, loaded.settings));
        loaded.warnings.back() += origins.contains(spec->key) ? " Using " + value + " (" + origins[spec->key] + ")."
                                                              : " Using the default, " + value + ".";
    }
    for (const SettingSpec& spec : settings_table()) {
        loaded.in_force.push_back({std::string(spec.key), format_value(spec, loaded.settings),
                                   origins.contains(spec.key) ? origins[spec.key] : "default"});
    }
    return loaded;
}

LoadedSettings load_settings(const void* instance_create_pnext) {
    const Environment environment = environment_variables();
    const std::string file = find_settings_file(environment);

    SettingEntries entries = entries_from_application(instance_create_pnext);
    for (const SettingEntries& more :
         {read_settings_file(file, environment), entries_from_environment(environment), entries_from_properties()}) {
        entries.insert(entries.end(), more.begin(), more.end());
    }
    LoadedSettings loaded = resolve_settings(entries, is_privileged());
    loaded.file = file;
    return loaded;
}

}  // namespace signalbox
