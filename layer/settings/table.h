// The one definition of every setting. The parser reads it, and so does the tool that writes the manifest's
// metadata, the sample file and docs/settings.md.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "settings/settings.h"

namespace signalbox {

inline constexpr std::string_view settings_layer_name = "VK_LAYER_SIGNALBOX_sync";
inline constexpr std::string_view settings_file_prefix = "signalbox_sync.";
inline constexpr std::string_view settings_property_prefix = "debug.vulkan.signalbox_sync.";
inline constexpr std::string_view settings_variable_prefix = "VK_SIGNALBOX_SYNC_";

// A log is a file, or "stdout" or "stderr". An input is a file that the layer reads; it writes the other paths.
enum class SettingType { boolean, number, optional_number, choice, flags, list, log, file, folder, input };

struct SettingChoice {
    std::string_view name;
    uint32_t value;
    std::string_view description;
};

using SettingField = std::variant<bool Settings::*, uint32_t Settings::*, uint64_t Settings::*,
                                  std::optional<uint64_t> Settings::*, Emulation Settings::*, OnStall Settings::*,
                                  Sandbox Settings::*, std::string Settings::*, std::vector<std::string> Settings::*>;

struct SettingSpec {
    std::string_view key;
    SettingField field;
    SettingType type;
    std::string_view group;
    std::string_view label;
    std::string_view description;
    std::span<const SettingChoice> choices = {};
    uint64_t minimum = 0;
    uint64_t maximum = UINT32_MAX;

    bool is_path() const { return std::holds_alternative<std::string Settings::*>(field); }
};

std::span<const SettingSpec> settings_table();

// In any letter case. Null if there is no such key.
const SettingSpec* find_setting(std::string_view key);

// "VK_SIGNALBOX_SYNC_STALL_MS"
std::string variable_name(const SettingSpec& spec);

}  // namespace signalbox
