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

// An option that was not given is empty.
struct RunOptions {
    std::vector<std::string> command;
    std::vector<SettingOption> settings;
    std::string timeout;
    std::string fail_on;
    std::string junit;
    std::string sarif;
    std::string write_suppressions;
};

// Runs the command under the layer, prints a summary, and returns the status to exit with.
int run(const RunOptions& options);

}  // namespace signalbox::cli
