#pragma once

#include "os/call_stack.h"
#include "os/stacks/memory.h"

namespace signalbox::stacks {

// Another thread's stack, whose words are read from `stack`.
Stack walk_other_stack(const StackTop& top, Memory& stack) noexcept;

}  // namespace signalbox::stacks
