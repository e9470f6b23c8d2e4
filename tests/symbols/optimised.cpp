// Built once for each level of optimisation. Each function notes the line on which it makes its call.
#include "optimised.h"

namespace signalbox::test {
namespace LEVEL {  // NOLINT(readability-identifier-naming): it is a macro.

[[gnu::always_inline]] inline void innermost(InlinedCalls& calls) {
    calls.lines[0] = __LINE__, calls.stack = Stack::here();
    ++calls.returns;
}

[[gnu::always_inline]] inline void middle(InlinedCalls& calls) {
    calls.lines[1] = __LINE__, innermost(calls);
    ++calls.returns;
}

// A frame that is realigned and has a size of its own needs an unwind rule of another kind.
[[gnu::noinline]] void outermost(InlinedCalls& calls) {
    alignas(128) volatile char aligned = 0;
    static_cast<volatile char*>(__builtin_alloca(calls.returns + 1))[0] = aligned;
    calls.lines[2] = __LINE__, middle(calls);
    ++calls.returns;
}

}  // namespace LEVEL
}  // namespace signalbox::test
