// Reads VK_EXT_layer_settings. Typed values become text, so that one parser judges every source.
#include "settings/application.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>

#include "settings/sources.h"
#include "settings/table.h"
#include "support/text.h"

namespace signalbox {
namespace {

constexpr const char* origin = "VK_EXT_layer_settings";

template <typename Value>
Value element(const LayerSetting& setting, uint32_t index) {
    return static_cast<const Value*>(setting.values)[index];
}

std::string decimal(double value) {
    std::array<char, 32> digits = {};
    const auto result =
        std::to_chars(digits.data(), digits.data() + digits.size(), value, std::chars_format::general, 17);
    return {digits.data(), result.ptr};
}

std::optional<std::string> text_of(const LayerSetting& setting, uint32_t index) {
    switch (setting.type) {
        case LayerSetting::Type::bool32:
            return element<VkBool32>(setting, index) != 0 ? "true" : "false";
        case LayerSetting::Type::int32:
            return std::to_string(element<int32_t>(setting, index));
        case LayerSetting::Type::int64:
            return std::to_string(element<int64_t>(setting, index));
        case LayerSetting::Type::uint32:
            return std::to_string(element<uint32_t>(setting, index));
        case LayerSetting::Type::uint64:
            return std::to_string(element<uint64_t>(setting, index));
        case LayerSetting::Type::float32:
            return decimal(element<float>(setting, index));
        case LayerSetting::Type::float64:
            return decimal(element<double>(setting, index));
        case LayerSetting::Type::string:
            if (const char* text = element<const char*>(setting, index)) return text;
    }
    return std::nullopt;
}

SettingEntry entry_of(const LayerSetting& setting) {
    if (!setting.name) return {.origin = origin, .problem = "a setting has a null pSettingName. It is ignored."};
    SettingEntry entry = {.origin = origin, .key = setting.name};
    for (uint32_t i = 0; i < setting.value_count; ++i) {
        const std::optional<std::string> text = setting.values ? text_of(setting, i) : std::nullopt;
        if (!text) {
            entry.problem = quoted(setting.name) + " has a null value or an unknown type. It is ignored.";
            break;
        }
        entry.value.append(i == 0 ? "" : ",").append(*text);
    }
    return entry;
}

void append_entries(const LayerSettingsCreateInfo& info, SettingEntries& entries) {
    if (info.setting_count > 0 && !info.settings) {
        entries.push_back({.origin = origin, .problem = "pSettings is null. The structure is ignored."});
        return;
    }
    for (const LayerSetting& setting : std::span(info.settings, info.setting_count)) {
        if (setting.layer && equal_ignoring_case(setting.layer, settings_layer_name)) {
            // The first in the chain wins, as in the Khronos layers. Among entries, the last does.
            SettingEntry entry = entry_of(setting);
            const auto earlier = std::ranges::find_if(entries, [&](const SettingEntry& other) {
                return !entry.key.empty() && equal_ignoring_case(other.key, entry.key);
            });
            entries.insert(earlier, std::move(entry));
        }
    }
}

}  // namespace

SettingEntries entries_from_application(const void* instance_create_pnext) {
    SettingEntries entries;
    for (const auto* next = static_cast<const VkBaseInStructure*>(instance_create_pnext); next; next = next->pNext) {
        if (static_cast<uint32_t>(next->sType) == layer_settings_structure_type) {
            append_entries(*reinterpret_cast<const LayerSettingsCreateInfo*>(next), entries);
        }
    }
    return entries;
}

}  // namespace signalbox
