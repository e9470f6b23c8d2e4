// The places that settings come from. Each yields the same raw entries, which resolve_settings() judges.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "settings/settings.h"

namespace signalbox {

// Far above real use: a file that lists every setting of the Khronos validation layer too is tens of kilobytes.
inline constexpr size_t largest_settings_file = size_t{1} << 20U;
inline constexpr size_t most_settings_lines = 1000;

// After this many warnings, one more counts the rest.
inline constexpr size_t most_settings_warnings = 20;

struct SettingEntry {
    std::string origin;
    std::string key;
    std::string value;
    std::string problem;  // If not empty, the entry is only this warning.
};

using SettingEntries = std::vector<SettingEntry>;
using Environment = std::vector<std::pair<std::string, std::string>>;

SettingEntries entries_from_application(const void* instance_create_pnext);

// `bytes` is a whole vk_layer_settings.txt in any encoding; `path` is for the origins.
SettingEntries entries_from_file(std::string_view bytes, std::string_view path);

SettingEntries entries_from_environment(const Environment& environment);

// A later entry overrides an earlier one. A bad entry gives a warning and changes nothing.
LoadedSettings resolve_settings(const SettingEntries& entries, bool privileged);

}  // namespace signalbox
