// The command line that this process was given, and those that it suggests.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace signalbox::cli {

// The words after the command's name. From here on they, and the standard streams, are UTF-8.
std::vector<std::string> start_command(int count, char** words);

// As one word of a command for sh, or for cmd on Windows.
std::string shell_word(std::string_view text);

}  // namespace signalbox::cli
