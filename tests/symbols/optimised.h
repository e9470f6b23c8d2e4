#pragma once

#include <array>

#include "os/stack.h"

namespace signalbox::test {

struct InlinedCalls {
    Stack stack;
    std::array<uint32_t, 3> lines{};
    unsigned returns = 0;  // Keeps each call from being a jump.
};

namespace level1 {
void outermost(InlinedCalls& calls);
}
namespace level2 {
void outermost(InlinedCalls& calls);
}

}  // namespace signalbox::test
