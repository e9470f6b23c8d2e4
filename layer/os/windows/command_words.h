// A Windows program is given one line, and splits it itself.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace signalbox {

struct Word {
    std::wstring text;
    size_t start;  // In the line.
};

// By the C runtime's rules.
std::vector<Word> split_command_line(std::wstring_view line);

}  // namespace signalbox
