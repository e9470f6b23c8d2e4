// The state of running programs: on request, and when the time of a run is up.
#pragma once

#include <cstdint>
#include <string>

namespace signalbox::cli {

struct InspectOptions {
    std::string pid;
    std::string output;
};

// Prints it on standard output.
void inspect(const InspectOptions& options);

// Prints that of every process under this one on standard error. Saves each, unless the folder is empty.
void inspect_descendants(const std::string& folder);

}  // namespace signalbox::cli
