// The one line that a Windows program is given.
#pragma once

#include <string>
#include <string_view>

#include "os/windows/command_words.h"

namespace signalbox::cli {

// In quotes, so that split_command_line() gives it back.
std::string quoted_argument(std::string_view text);

}  // namespace signalbox::cli
