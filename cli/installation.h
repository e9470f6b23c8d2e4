// The layer that belongs to this command. A build tree and an install have the same layout around it.
#pragma once

#include <optional>
#include <string>

namespace signalbox::cli {

// The layer for programs of one pointer size.
struct LayerFiles {
    unsigned bits = 0;
    std::string manifest;  // The implicit one.
    std::string library;
    std::string problem;  // Empty if the files are there.
};

struct Installation {
    std::string share;
    LayerFiles own;    // Of the command's pointer size.
    LayerFiles other;  // Optional.

    static Installation beside_this_command();

    // Changes this process's environment, so that the loader of any program started from it loads the layer.
    void switch_layer_on() const;

    // Why programs of the other size are not checked, and the mend. Nothing if they are.
    std::optional<std::string> lack_of_other() const;
};

// The environment outranks the settings file and the application.
void override_setting(const std::string& key, const std::string& value);

}  // namespace signalbox::cli
