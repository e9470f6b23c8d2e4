// Other processes: which there are under this one, and what the layer in one has to say.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace signalbox::cli {

// Parents come before their children. Those that have ended are left out.
std::vector<uint32_t> descendants();

// Empty if it is not known.
std::string process_name(uint32_t pid);

// The state of the process, as a hang report. Throws Failure with the reason if that cannot be had within seconds.
std::string ask_for_state(uint32_t pid);

}  // namespace signalbox::cli
