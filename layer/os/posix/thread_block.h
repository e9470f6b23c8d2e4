#pragma once

#include <cstdint>

namespace signalbox {

// The thread in whose control block an address lies, among those that the layer remembers. Zero if there is none.
uint32_t thread_with_block_at(uintptr_t address) noexcept;

}  // namespace signalbox
