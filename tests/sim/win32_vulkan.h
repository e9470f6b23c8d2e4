// Vulkan's own Win32 structures on every system. The types that they need are declared as <windows.h> has them, so
// that it may be included too.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <type_traits>

// NOLINTBEGIN(readability-identifier-naming, bugprone-reserved-identifier)
using HANDLE = void*;
using HINSTANCE = struct HINSTANCE__*;
using HMONITOR = struct HMONITOR__*;
using HWND = struct HWND__*;
using SECURITY_ATTRIBUTES = struct _SECURITY_ATTRIBUTES;
using DWORD = std::conditional_t<sizeof(long) == 4, unsigned long, uint32_t>;
using LPCWSTR = const wchar_t*;
// NOLINTEND(readability-identifier-naming, bugprone-reserved-identifier)

#include <vulkan/vulkan_win32.h>
