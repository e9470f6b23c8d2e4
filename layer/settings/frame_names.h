// The parts of a frame's names that stay the same from one build, machine and checkout to the next.
#pragma once

#include <string_view>

namespace signalbox {

// Both kinds of slash count everywhere, since logs and suppressions travel between systems.
inline std::string_view last_part_of_path(std::string_view path) {
    return path.substr(path.find_last_of("/\\") + 1);  // npos + 1 is 0.
}

// "libvendor.so" for "/opt/lib/libvendor.so.1.2".
inline std::string_view module_name_of(std::string_view path) {
    const std::string_view name = last_part_of_path(path);
    const size_t version = name.find(".so.");
    return version == std::string_view::npos ? name : name.substr(0, version + 3);
}

// "Scene::draw" for "Scene::draw(int) const [clone .cold]".
inline std::string_view without_parameters(std::string_view function) {
    function = function.substr(0, function.find(" [clone "));
    const size_t close = function.rfind(')');
    if (close == std::string_view::npos || function.find_first_of(":>}", close) != std::string_view::npos)
        return function;
    size_t depth = 0;
    for (size_t open = close; open > 0; --open) {
        if (function[open] == ')') ++depth;
        if (function[open] != '(' || --depth > 0) continue;
        const std::string_view name = function.substr(0, open);
        return name.ends_with("operator") ? function : name;
    }
    return function;
}

}  // namespace signalbox
