// What every use of Win32 needs: owned handles, UTF-16, and the words for a failure.
#pragma once

#include <windows.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace signalbox {

class Handle {
public:
    Handle() = default;
    explicit Handle(HANDLE handle) : handle_(handle == INVALID_HANDLE_VALUE ? nullptr : handle) {}
    Handle(Handle&& other) noexcept : handle_(other.release()) {}
    Handle& operator=(Handle&& other) noexcept {
        std::swap(handle_, other.handle_);
        return *this;
    }
    ~Handle() {
        if (handle_) CloseHandle(handle_);
    }

    explicit operator bool() const { return handle_ != nullptr; }
    HANDLE get() const { return handle_; }
    HANDLE release() { return std::exchange(handle_, nullptr); }

private:
    HANDLE handle_ = nullptr;
};

// Text is UTF-8 everywhere but at the system's door.
std::wstring widened(std::string_view text);
std::string narrowed(std::wstring_view text);
// In the form that lifts the limit of 260 characters, where it needs that.
std::wstring wide_path(std::string_view path);
// With forward slashes. Null is the executable.
std::string path_of_module(HMODULE module);

// "Access is denied"
std::string error_text(DWORD error);

inline uint64_t ticks_of(const FILETIME& time) {
    return uint64_t{time.dwHighDateTime} << 32U | time.dwLowDateTime;
}

// For functions that older versions of Windows lack. Null there.
template <class Function>
Function* system_function(const wchar_t* library, const char* name) {
    const HMODULE module = GetModuleHandleW(library);
    // By way of the type to which any function may be cast.
    return module ? reinterpret_cast<Function*>(reinterpret_cast<void (*)()>(GetProcAddress(module, name))) : nullptr;
}

// One of a process token's structures. Empty on failure.
std::vector<BYTE> token_information(HANDLE process, TOKEN_INFORMATION_CLASS kind);
// The Vulkan loader then ignores search paths, and it and Khronos's layers ignore the user's part of the registry.
bool is_elevated();

// The files that are listed, and not switched off, under a key of Software\Khronos\Vulkan.
std::vector<std::string> registered_files(HKEY hive, const wchar_t* key, REGSAM view = 0);

}  // namespace signalbox
