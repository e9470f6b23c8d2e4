// A Windows program is given one line, and splits it itself.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace signalbox::cli {

struct Word {
    std::wstring text;
    size_t start;  // In the line.
};

// By the C runtime's rules.
std::vector<Word> split_command_line(std::wstring_view line);

// In quotes, so that those rules give it back.
std::string quoted_argument(std::string_view text);

}  // namespace signalbox::cli
