#include "os/reader/frames.h"

#include <algorithm>
#include <string_view>

#include "os/callers.h"
#include "os/windows/win32.h"

// After windows.h.
#include <psapi.h>

namespace signalbox {

bool is_in_system_library(const void* address) {
    const void* module = module_start(address);
    return module && std::ranges::any_of(std::array{L"ntdll", L"kernel32", L"kernelbase", L"ucrtbase", L"msvcrt"},
                                         [&](const wchar_t* name) { return GetModuleHandleW(name) == module; });
}

const bool has_names_of_exports = false;

const char* exported_name(const void*) {
    return nullptr;
}

uint32_t end_of_caller_frames(const CallStack& stack, uint32_t first) {
    uint32_t end = stack.size;
    while (end > first && is_in_system_library(stack.frames[end - 1])) --end;
    return end;
}

uint64_t stamp_of_libraries() {
    std::array<HMODULE, 1024> modules{};
    DWORD size = 0;
    K32EnumProcessModules(GetCurrentProcess(), modules.data(), sizeof modules, &size);
    return std::hash<std::string_view>()({reinterpret_cast<const char*>(modules.data()), sizeof modules});
}

}  // namespace signalbox
