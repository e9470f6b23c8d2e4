// One setting's value, to and from text. Every source of settings goes through here.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "settings/table.h"

namespace signalbox {

// Sets the field, or leaves it alone and returns what is wrong with `text` and what would be right.
std::string parse_value(const SettingSpec& spec, std::string_view text, Settings& settings);

// Text that parse_value() turns back into the same value.
std::string format_value(const SettingSpec& spec, const Settings& settings);

// The Khronos layers separate items with commas in a file, and with colons or semicolons in the environment.
std::vector<std::string> split_list(std::string_view text);

// Decimal, or hexadecimal after "0x".
std::optional<uint64_t> parse_number(std::string_view text);

// Without blanks at either end, counting the invisible ones that come with text pasted from a web page.
std::string_view trimmed(std::string_view text);

std::string_view nearest_key(std::string_view key);

}  // namespace signalbox
