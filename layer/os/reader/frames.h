// What each system knows of a frame without reading any symbols.
#pragma once

#include <cstdint>

#include "os/call_stack.h"

namespace signalbox {

// The C library, or Windows's own.
bool is_in_system_library(const void* address);
// Null where it is not known. If the system has such names, they say enough of its libraries, whose debug information
// is slow to load.
extern const bool has_names_of_exports;
const char* exported_name(const void* address);

// Leaves out the libraries' start of the thread.
uint32_t end_of_caller_frames(const CallStack& stack, uint32_t first);

// Changes whenever an address may have come to mean something else.
uint64_t stamp_of_libraries();

// The rest is the same on every system.

// Without the frames of the driver and the layer, and without the start of the thread.
std::span<const void* const> caller_frames(Stack stack);

// "libgame.so+0x1f2e"
std::string module_and_offset(const void* address);

// Symbols and paths come from the user's files, so they must not be able to forge lines in a log.
std::string on_one_line(std::string_view text);

}  // namespace signalbox
