#include "os/shell.h"

#include <algorithm>

#include "wording.h"

namespace signalbox::cli {

std::vector<std::string> start_command(int count, char** words) {
    return {words + std::min(count, 1), words + count};
}

std::string shell_word(std::string_view text) {
    if (is_plain_word(text)) return std::string(text);
    return '\'' + replaced(shown(text), '\'', R"('\'')") + '\'';
}

}  // namespace signalbox::cli
