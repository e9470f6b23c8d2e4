#include "os/invocation.h"

#include <algorithm>

#include "os/files.h"

namespace signalbox {

std::vector<std::string> command_words() {
    constexpr size_t longest_command = size_t{8} << 20U;  // More than Linux lets a program be given.
    const std::string command = read_small_file("/proc/self/cmdline", longest_command).bytes;
    std::vector<std::string> words;
    for (size_t start = 0; start < command.size();) {
        const size_t end = std::min(command.find('\0', start), command.size());
        words.push_back(command.substr(start, end - start));
        start = end + 1;
    }
    return words;
}

}  // namespace signalbox
