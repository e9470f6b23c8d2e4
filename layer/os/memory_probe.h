// Reads memory whose extent is not known, without faulting.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace signalbox {

inline constexpr uintptr_t smallest_page = 4096;

// Whether the page that holds the address can be read just now. One system call.
bool is_readable(uintptr_t address) noexcept;

// Fills `target` from `source` as far as the memory there is readable, and returns the number of bytes copied.
size_t copy_readable(std::span<std::byte> target, const void* source) noexcept;

}  // namespace signalbox
