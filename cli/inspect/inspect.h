// The state of running programs: on request, and when the time of a run is up.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace signalbox::cli {

struct InspectOptions {
    std::optional<std::string> program;  // Its process ID or its name.
    std::string output;
};

// Prints it on standard output. With no program, lists those that can be asked.
void inspect(const InspectOptions& options);

// Prints that of every process under this one on standard error. Saves each, unless the folder is empty.
void inspect_descendants(const std::string& folder);

}  // namespace signalbox::cli
