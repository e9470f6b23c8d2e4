#pragma once

#include <string>
#include <vector>

namespace signalbox::cli {

// A setting, and the option that gave it.
struct SettingOption {
    std::string option;
    std::string key;
    std::string value;
};

// Runs the command under the layer, prints a summary, and returns the status to exit with.
// An empty timeout is none.
int run(const std::vector<std::string>& command, const std::vector<SettingOption>& options, const std::string& timeout);

}  // namespace signalbox::cli
