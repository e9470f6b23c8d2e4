// Text for people. What comes from a file or a program passes through here, so that it cannot act on a terminal.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace signalbox::cli {

// Valid UTF-8 on one line, with control characters spelled out.
std::string shown(std::string_view text);
// The same, with its line ends kept.
std::string shown_lines(std::string_view text);
// In quotes. Backslashes stay single, since a trace's names already have their escapes.
std::string shown_name(std::string_view name);
// No shell needs it quoted.
bool is_plain_word(std::string_view text);
std::string replaced(std::string_view text, char old, std::string_view replacement);
// With no line end after the last.
std::string joined_lines(const std::vector<std::string>& lines);

// "1 error", "2 errors"
std::string counted(uint64_t count, std::string_view noun);
// "1.25 ms"
std::string duration(int64_t nanoseconds);

}  // namespace signalbox::cli
