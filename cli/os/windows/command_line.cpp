#include "os/windows/command_line.h"

namespace signalbox::cli {

std::string quoted_argument(std::string_view text) {
    std::string word = "\"";
    size_t backslashes = 0;
    for (const char letter : text) {
        if (letter == '"') word.append(backslashes + 1, '\\');
        backslashes = letter == '\\' ? backslashes + 1 : 0;
        word += letter;
    }
    return word.append(backslashes, '\\') + '"';
}

}  // namespace signalbox::cli
