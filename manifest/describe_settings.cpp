// Makes Vulkan Configurator's metadata, the sample file and the reference in docs/settings.md from the settings table.
// They are committed, so that building the layer never has to run a program.
//
// Usage: describe_settings write|check SOURCE-FOLDER
#include <iostream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "os/files.h"
#include "settings/values.h"
#include "support/text.h"

namespace signalbox {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::string_view reference_marker =
    "<!-- The rest is made from layer/settings/table.cpp by the build target settings-files. -->\n";

std::string default_text(const SettingSpec& spec) {
    return format_value(spec, Settings());
}

Json default_flags(const SettingSpec& spec) {
    Json names = Json::array();
    std::istringstream text(default_text(spec));
    for (std::string name; std::getline(text, name, ',');) names.push_back(name);
    return names;
}

Json type_and_default(const SettingSpec& spec) {
    const std::string text = default_text(spec);
    switch (spec.type) {
        case SettingType::boolean:
            return {{"type", "BOOL"}, {"default", text == "true"}};
        case SettingType::number:
            return {{"type", "INT"}, {"default", std::stoull(text)}, {"range", {{"min", spec.minimum}}}};
        case SettingType::optional_number:  // An INT cannot be left empty.
            return {{"type", "STRING"}, {"default", text}};
        case SettingType::choice:
            return {{"type", "ENUM"}, {"default", text}};
        case SettingType::flags:
            return {{"type", "FLAGS"}, {"default", default_flags(spec)}};
        case SettingType::list:
            return {{"type", "LIST"}, {"default", Json::array()}};
        case SettingType::log:
        case SettingType::file:
            return {{"type", "SAVE_FILE"}, {"default", text}};
        case SettingType::input:
            return {{"type", "LOAD_FILE"}, {"default", text}};
        case SettingType::folder:
            return {{"type", "SAVE_FOLDER"}, {"default", text}};
    }
    return {};
}

struct Preset {
    const char* label;
    const char* description;
    std::vector<std::pair<const char*, Json>> changes;  // From the defaults.
};

// Each preset gives every key that any of them changes, so that choosing one undoes the one before.
Json presets() {
    const Preset table[] = {
        {"Standard", "Check the rules, and explain a stall after five seconds.", {}},
        {"Find a hang",
         "Report a stall after one second, with the pass that the GPU is in and the stacks of earlier calls.",
         {{"stall_ms", 1000}, {"backtraces", true}, {"gpu_markers", true}}},
        {"Automated tests",
         "Log beside the program's callbacks, and end a hang by losing the device.",
         {{"on_stall", "device_lost"}, {"debug_action", Json::array({"VK_DBG_LAYER_ACTION_LOG_MSG"})}}},
        {"Stop in the debugger",
         "Stop at the call that draws a message.",
         {{"debug_action", Json::array({"VK_DBG_LAYER_ACTION_LOG_MSG", "VK_DBG_LAYER_ACTION_BREAK"})}}},
        {"Emulation only",
         "Add timeline semaphores where the driver lacks them, and check nothing.",
         {{"validation", false}}},
    };
    Json baseline = Json::object();
    for (const Preset& preset : table) {
        for (const auto& [key, value] : preset.changes) baseline[key] = type_and_default(*find_setting(key))["default"];
    }
    Json list = Json::array();
    for (const Preset& preset : table) {
        Json values = baseline;
        for (const auto& [key, value] : preset.changes) values[key] = value;
        Json settings = Json::array();
        for (const auto& item : values.items()) settings.push_back({{"key", item.key()}, {"value", item.value()}});
        list.push_back({{"label", preset.label}, {"description", preset.description}, {"settings", settings}});
    }
    return list;
}

std::string manifest_features() {
    Json groups = Json::array();
    for (const SettingSpec& spec : settings_table()) {
        if (groups.empty() || groups.back()["label"] != std::string(spec.group)) {
            groups.push_back({{"key", lower_case(spec.group.substr(0, spec.group.find(' '))) + "_group"},
                              {"label", spec.group},
                              {"description", spec.group},
                              {"type", "GROUP"}});
        }
        Json setting = {
            {"key", spec.key}, {"env", variable_name(spec)}, {"label", spec.label}, {"description", spec.description}};
        setting.update(type_and_default(spec));
        for (const SettingChoice& choice : spec.choices) {
            setting["flags"].push_back(
                {{"key", choice.name}, {"label", choice.name}, {"description", choice.description}});
        }
        groups.back()["settings"].push_back(setting);
    }
    return Json{{"presets", presets()}, {"settings", groups}}.dump(4) + "\n";
}

std::string as_comment(std::string_view text) {
    constexpr size_t width = 100;
    std::string out;
    std::string line = "#";
    std::istringstream words{std::string(text)};
    for (std::string word; words >> word; line.append(" ").append(word)) {
        if (line.size() + word.size() < width) continue;
        out.append(line).append("\n");
        line = "#";
    }
    return out + line + "\n";
}

std::string sample_file() {
    std::ostringstream out;
    out << "# Every setting of " << settings_layer_name << ", at its default.\n"
        << "# Copy this file to a program's working directory, or name it in VK_LAYER_SETTINGS_PATH.\n";
    for (const SettingSpec& spec : settings_table()) {
        out << '\n' << as_comment(spec.description);
        for (const SettingChoice& choice : spec.choices) {
            out << "#   " << choice.name << ": " << choice.description << '\n';
        }
        const std::string text = default_text(spec);
        out << settings_file_prefix << spec.key << (text.empty() ? " =" : " = ") << text << '\n';
    }
    return out.str();
}

std::string manual(const std::string& current) {
    std::ostringstream out;
    out << current.substr(0, current.find(reference_marker)) << reference_marker;
    std::string_view group;
    for (const SettingSpec& spec : settings_table()) {
        if (spec.group != group) out << "\n## " << spec.group << "\n\n| Key | Default | Meaning |\n|---|---|---|\n";
        group = spec.group;
        std::string shown;
        for (const Json& item : default_flags(spec)) {
            shown.append(shown.empty() ? "`" : ", `").append(item.get<std::string>()).append("`");
        }
        out << "| `" << spec.key << "` | " << (shown.empty() ? "none" : shown) << " | " << spec.description;
        for (const SettingChoice& choice : spec.choices) out << "<br>`" << choice.name << "`: " << choice.description;
        out << " |\n";
    }
    return out.str();
}

int describe(bool write, const std::string& root) {
    const auto current = [&](const std::string& name) { return read_small_file(root + name, 1U << 20U).bytes; };
    const std::pair<std::string, std::string> files[] = {{"/manifest/features.json", manifest_features()},
                                                         {"/manifest/vk_layer_settings.txt", sample_file()},
                                                         {"/docs/settings.md", manual(current("/docs/settings.md"))}};
    int status = 0;
    for (const auto& [name, wanted] : files) {
        if (current(name) == wanted) continue;
        const std::string error = write ? write_atomically(root + name, wanted)
                                        : name.substr(1) + " is stale: build the target settings-files";
        if (error.empty()) continue;
        std::cerr << error << '\n';
        status = 1;
    }
    return status;
}

}  // namespace
}  // namespace signalbox

int main(int argc, char** argv) {
    const std::string_view mode = argc == 3 ? argv[1] : "";
    if (mode == "write" || mode == "check") return signalbox::describe(mode == "write", argv[2]);
    std::cerr << "Usage: describe_settings write|check SOURCE-FOLDER\n";
    return 2;
}
