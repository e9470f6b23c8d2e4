// How this process was started.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "os/process.h"

namespace signalbox {

// The program as it was named, and then its arguments. Empty if the system does not tell.
std::vector<std::string> command_words();

// Empty if it is not set.
inline std::string environment_variable(std::string_view name) {
    for (auto& [key, value] : environment_variables()) {
        if (key == name) return std::move(value);
    }
    return {};
}

}  // namespace signalbox
