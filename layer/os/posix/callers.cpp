#include "os/callers.h"

#include <dlfcn.h>
#include <unwind.h>

namespace signalbox {

size_t capture_frames(std::span<void*> frames) noexcept {
    std::span<void*> room = frames;
    const auto add = [](_Unwind_Context* context, void* argument) {
        std::span<void*>& rest = *static_cast<std::span<void*>*>(argument);
        const _Unwind_Ptr address = _Unwind_GetIP(context);
        if (address == 0 || rest.empty()) return _URC_END_OF_STACK;
        // One byte back is inside the call, and so on the caller's own source line.
        rest.front() = reinterpret_cast<void*>(address - 1);
        rest = rest.subspan(1);
        return _URC_NO_REASON;
    };
    _Unwind_Backtrace(add, &room);
    return frames.size() - room.size();
}

const void* function_start(const void* address) noexcept {
    return _Unwind_FindEnclosingFunction(const_cast<void*>(address));
}

const void* module_start(const void* address) noexcept {
    Dl_info info{};
    return dladdr(address, &info) != 0 ? info.dli_fbase : nullptr;
}

void* exported_symbol(const void* address, const char* name) noexcept {
    Dl_info info{};
    void* module = dladdr(address, &info) != 0 ? dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : nullptr;
    void* symbol = module ? dlsym(module, name) : nullptr;
    if (module) dlclose(module);
    dlerror();  // The application must not find our failures there.
    return symbol && module_start(symbol) == info.dli_fbase ? symbol : nullptr;
}

}  // namespace signalbox
