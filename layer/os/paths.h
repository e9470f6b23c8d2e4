// How this system spells paths. A slash separates folders everywhere.
#pragma once

#include <string_view>

namespace signalbox {

#ifdef _WIN32
inline constexpr std::string_view folder_separators = "/\\";
inline constexpr char path_list_separator = ';';
#else
inline constexpr std::string_view folder_separators = "/";
inline constexpr char path_list_separator = ':';
#endif

inline std::string_view file_name_of(std::string_view path) {
    return path.substr(path.find_last_of(folder_separators) + 1);  // npos + 1 is 0.
}

}  // namespace signalbox
