#pragma once

#include <cxxabi.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <string>
#include <string_view>

namespace signalbox {

// A symbol's name with its scopes, but without return type, template arguments or parameters: "game::Renderer::draw".
inline std::string function_name(const char* symbol) {
    const std::unique_ptr<char, void (*)(void*)> demangled(
        std::string_view(symbol).starts_with("_Z") ? abi::__cxa_demangle(symbol, nullptr, nullptr, nullptr) : nullptr,
        std::free);
    if (!demangled) return symbol;
    std::string name;
    int depth = 0;
    for (std::string_view rest = demangled.get(); !rest.empty();) {
        size_t size = 1;
        if (constexpr std::string_view unnamed = "(anonymous namespace)::"; rest.starts_with(unnamed)) {
            size = unnamed.size();
        } else if (depth == 0 && name.ends_with("operator") && name.find_last_of(": ") + 1 == name.size() - 8) {
            // Its own brackets and blanks are part of the name.
            size = std::min(rest.find('(', 1), rest.size());
            name += rest.substr(0, rest.starts_with("()") ? 2 : size);
        } else if (std::string_view("<([").find(rest[0]) != std::string_view::npos) {
            ++depth;
        } else if (std::string_view(">)]").find(rest[0]) != std::string_view::npos) {
            // A qualifier may follow the parameters.
            if (--depth == 0 && rest.starts_with(") ") && !name.ends_with("decltype") && !name.empty())
                size = std::min(rest.find("::"), rest.size());
        } else if (depth == 0 && rest[0] == ' ') {
            name.clear();  // That was the return type.
        } else if (depth == 0) {
            name += rest[0];
        }
        rest.remove_prefix(size);
    }
    return name.empty() ? demangled.get() : name;
}

}  // namespace signalbox
