#pragma once

#include <windows.h>

#include <filesystem>
#include <string>

namespace signalbox::test {

inline std::wstring to_wide(const std::string& text) {
    return std::filesystem::path(std::u8string(text.begin(), text.end())).wstring();
}

inline std::string from_wide(const std::wstring& text) {
    const std::u8string bytes = std::filesystem::path(text).u8string();
    return {bytes.begin(), bytes.end()};
}

}  // namespace signalbox::test
