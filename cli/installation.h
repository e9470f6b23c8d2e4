// The layer that belongs to this command. A build tree and an install have the same layout around it.
#pragma once

#include <string>

namespace signalbox::cli {

struct Installation {
    std::string share;  // For XDG_DATA_DIRS.
    std::string manifest;
    std::string library;
    std::string problem;  // Empty if the files are there.

    static Installation beside_this_command();

    // Changes this process's environment, so that the loader of any program started from it loads the layer.
    void switch_layer_on() const;
};

// The environment outranks the settings file and the application.
void override_setting(const std::string& key, const std::string& value);

}  // namespace signalbox::cli
