#include "os/windows/win32.h"

#include <algorithm>
#include <array>

namespace signalbox {
namespace {

constexpr DWORD longest_path = 32768;

}  // namespace

std::wstring widened(std::string_view text) {
    const auto size = static_cast<int>(text.size());
    std::wstring wide(text.size(), L'\0');
    wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), size, wide.data(), size));
    return wide;
}

std::string narrowed(std::wstring_view text) {
    const auto size = static_cast<int>(text.size());
    std::string bytes(WideCharToMultiByte(CP_UTF8, 0, text.data(), size, nullptr, 0, nullptr, nullptr), '\0');
    WideCharToMultiByte(CP_UTF8, 0, text.data(), size, bytes.data(), static_cast<int>(bytes.size()), nullptr, nullptr);
    return bytes;
}

std::wstring wide_path(std::string_view path) {
    constexpr DWORD longest_plain_folder = 247;
    std::wstring wide = widened(path);
    std::wstring full(GetFullPathNameW(wide.c_str(), 0, nullptr, nullptr), L'\0');
    if (full.size() <= longest_plain_folder) return wide;
    full.resize(GetFullPathNameW(wide.c_str(), static_cast<DWORD>(full.size()), full.data(), nullptr));
    if (full.starts_with(LR"(\\?\)") || full.starts_with(LR"(\\.\)")) return full;
    return full.starts_with(LR"(\\)") ? LR"(\\?\UNC)" + full.substr(1) : LR"(\\?\)" + full;
}

std::string path_of_module(HMODULE module) {
    std::wstring path(longest_path, L'\0');
    path.resize(GetModuleFileNameW(module, path.data(), longest_path));
    std::ranges::replace(path, L'\\', L'/');
    return narrowed(path);
}

std::string error_text(DWORD error) {
    std::array<wchar_t, 512> text{};
    constexpr DWORD flags = FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS | FORMAT_MESSAGE_MAX_WIDTH_MASK;
    const DWORD size = FormatMessageW(flags, nullptr, error, 0, text.data(), DWORD{text.size()}, nullptr);
    std::string line = narrowed({text.data(), size});
    line.erase(line.find_last_not_of(". \r\n") + 1);
    return line.empty() ? "error " + std::to_string(error) : line;
}

std::vector<BYTE> token_information(HANDLE process, TOKEN_INFORMATION_CLASS kind) {
    HANDLE opened = nullptr;
    if (!OpenProcessToken(process, TOKEN_QUERY, &opened)) return {};
    const Handle token(opened);
    std::vector<BYTE> bytes(sizeof(SID_AND_ATTRIBUTES) + SECURITY_MAX_SID_SIZE);
    DWORD size = 0;
    if (!GetTokenInformation(token.get(), kind, bytes.data(), static_cast<DWORD>(bytes.size()), &size)) bytes.clear();
    return bytes;
}

bool is_elevated() {
    const std::vector<BYTE> label = token_information(GetCurrentProcess(), TokenIntegrityLevel);
    if (label.empty()) return false;
    PSID level = reinterpret_cast<const TOKEN_MANDATORY_LABEL*>(label.data())->Label.Sid;
    return *GetSidSubAuthority(level, *GetSidSubAuthorityCount(level) - 1) >= SECURITY_MANDATORY_HIGH_RID;
}

std::vector<std::string> registered_files(HKEY hive, const wchar_t* key, REGSAM view) {
    std::vector<std::string> files;
    std::wstring name(longest_path, L'\0');
    const std::wstring place = std::wstring(LR"(Software\Khronos\Vulkan\)") + key;
    HKEY opened = nullptr;
    if (RegOpenKeyExW(hive, place.c_str(), 0, KEY_QUERY_VALUE | view, &opened) != ERROR_SUCCESS) return files;
    for (DWORD index = 0;; ++index) {
        DWORD length = longest_path - 1;
        DWORD type = 0;
        DWORD is_off = 0;
        DWORD size = sizeof is_off;
        const LSTATUS status =
            RegEnumValueW(opened, index, name.data(), &length, nullptr, &type, reinterpret_cast<BYTE*>(&is_off), &size);
        if (status != ERROR_SUCCESS && status != ERROR_MORE_DATA) break;
        if (status != ERROR_SUCCESS || type != REG_DWORD || is_off != 0) continue;
        std::ranges::replace(files.emplace_back(narrowed({name.data(), length})), '\\', '/');
    }
    RegCloseKey(opened);
    return files;
}

}  // namespace signalbox
