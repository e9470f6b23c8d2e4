#pragma once

#include "os/call_stack.h"
#include "os/windows/win32.h"

namespace signalbox {

inline StackTop top_of(const CONTEXT& context) {
    const auto pointer = [](uintptr_t address) { return reinterpret_cast<const void*>(address); };
#if defined(_M_ARM64) || defined(__aarch64__)
    return {pointer(context.Pc), pointer(context.Sp), pointer(context.Fp)};
#elif defined(_WIN64)
    return {pointer(context.Rip), pointer(context.Rsp), pointer(context.Rbp)};
#else
    return {pointer(context.Eip), pointer(context.Esp), pointer(context.Ebp)};
#endif
}

}  // namespace signalbox
