// How this system's loader finds layers, and what stops it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "installation.h"

namespace signalbox::cli {

struct Trap {
    std::string what;
    std::string mend;
};

// As the loader needs it spelled.
std::string loader_path(const std::string& path);

// Changes this process's environment.
void show_layer_to_loader(const Installation& installation);

// What a user sets for the same, beside SIGNALBOX_ENABLE=1.
std::string variables_that_show_layer(const Installation& installation);

// Why, in spite of those variables, the loader may not find the layer.
std::optional<Trap> search_trap(const Installation& installation);

// What else the system knows of the layer, for `doctor`.
std::vector<std::string> search_notes(const Installation& installation);

// Where a user gets these, as the end of a sentence.
extern const char* const how_to_get_a_loader;
extern const char* const how_to_get_a_driver;

}  // namespace signalbox::cli
