#include "os/callers.h"

#include "os/call_stack.h"
#include "os/windows/win32.h"

namespace signalbox {

size_t capture_frames(std::span<void*> frames) noexcept {
    const size_t count = RtlCaptureStackBackTrace(0, static_cast<DWORD>(frames.size()), frames.data(), nullptr);
    // One byte back is inside the call, and so on the caller's own source line.
    for (void*& frame : frames.first(count)) frame = static_cast<char*>(frame) - 1;
    return count;
}

// 32-bit code has no table of its functions.
const void* function_start([[maybe_unused]] const void* address) noexcept {
#ifdef _WIN64
    DWORD64 base = 0;
    const auto* function = RtlLookupFunctionEntry(reinterpret_cast<DWORD64>(address), &base, nullptr);
    if (function) return reinterpret_cast<const void*>(base + function->BeginAddress);
#endif
    return nullptr;
}

const void* module_start(const void* address) noexcept {
    MEMORY_BASIC_INFORMATION region{};
    const bool is_known = VirtualQuery(address, &region, sizeof region) != 0;
    return is_known && region.Type == MEM_IMAGE ? region.AllocationBase : nullptr;
}

void* exported_symbol(const void* address, const char* name) noexcept {
    const auto module = static_cast<HMODULE>(const_cast<void*>(module_start(address)));
    void* symbol = module ? reinterpret_cast<void*>(GetProcAddress(module, name)) : nullptr;
    return symbol && module_start(symbol) == module ? symbol : nullptr;
}

std::string module_path(const void* address) {
    const void* module = module_start(address);
    return module ? path_of_module(static_cast<HMODULE>(const_cast<void*>(module))) : "";
}

bool is_in_executable(const void* address) noexcept {
    return module_start(address) == GetModuleHandleW(nullptr);
}

}  // namespace signalbox
