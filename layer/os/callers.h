// Who is calling: a few frames of the stack, and the functions and modules that they lie in.
#pragma once

#include <cstddef>
#include <span>

namespace signalbox {

// The innermost frames of the calling thread, each as an address inside its call. Allocates nothing.
size_t capture_frames(std::span<void*> frames) noexcept;

// Null where it is not known.
const void* function_start(const void* address) noexcept;
const void* module_start(const void* address) noexcept;

// A symbol that the module which holds `address` exports itself, or null.
void* exported_symbol(const void* address, const char* name) noexcept;

}  // namespace signalbox
