// Other processes: which there are under this one, and what the layer in one has to say.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace signalbox::cli {

inline constexpr uint64_t receipt_seconds = 4;
inline constexpr uint64_t answer_seconds = 25;  // A large program's symbols are slow to read.
inline constexpr size_t largest_state = size_t{64} << 20;

// Parents come before their children. Those that have ended are left out.
std::vector<uint32_t> descendants();

// This user's processes in which the layer listens for `inspect`. None of them is asked anything.
std::vector<uint32_t> askable_processes();

// The program, and its arguments where the system tells them.
std::vector<std::string> command_of(uint32_t pid);

// Empty if it is not known.
std::string process_name(uint32_t pid);

// True for a 32-bit process if the command is a 64-bit one, and the reverse.
bool is_other_sized(uint32_t pid);

// The state of the process, as a hang report. Throws Failure with the reason if that cannot be had within seconds.
std::string ask_for_state(uint32_t pid);

}  // namespace signalbox::cli
