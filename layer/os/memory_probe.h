// Reads memory whose extent is not known, without faulting.
#pragma once

#include <cstddef>
#include <span>

namespace signalbox {

// Fills `target` from `source` as far as the memory there is readable, and returns the number of bytes copied.
size_t copy_readable(std::span<std::byte> target, const void* source) noexcept;

}  // namespace signalbox
