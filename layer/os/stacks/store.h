// Keeps each distinct stack once, in a hash table that needs no lock because nothing ever leaves it.
#pragma once

#include <array>

#include "os/stack.h"

namespace signalbox {

// A stack as a walk finds it.
struct WalkedStack {
    std::array<const void*, Stack::most_frames> frames;
    size_t size = 0;
    // The highest number among its modules. Equal addresses in a module that was loaded later are another stack.
    uint32_t newest_module = 0;
};

class StackStore {
public:
    // Empty if there is no more room. The stacks of findings have some to themselves; others are `is_expendable`.
    static Stack keep(const WalkedStack& stack, bool is_expendable) noexcept;
};

}  // namespace signalbox
