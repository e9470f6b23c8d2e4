#include "os/system.h"

#include <windows.h>

#include <string>

namespace example {

// MinGW's import library lacks the function.
void name_thread(const char* name) {
    const FARPROC found = GetProcAddress(GetModuleHandleW(L"kernelbase.dll"), "SetThreadDescription");
    const auto describe = reinterpret_cast<HRESULT(WINAPI*)(HANDLE, PCWSTR)>(reinterpret_cast<void (*)()>(found));
    const std::string text = name;
    if (describe) describe(GetCurrentThread(), std::wstring(text.begin(), text.end()).c_str());
}

// No driver here exports one.
void close_descriptor(int) {}

}  // namespace example
