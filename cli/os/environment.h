// This process's place and variables. The programs that it starts inherit the variables.
#pragma once

#include <optional>
#include <string>

namespace signalbox::cli {

// With symbolic links followed.
std::string own_executable();

std::optional<std::string> find_variable(const char* name);
inline std::string variable(const char* name) {
    return find_variable(name).value_or("");
}
void set_variable(const std::string& name, const std::string& value);
void unset_variable(const std::string& name);

// For a variable that is a list.
inline void put_first(const char* name, const std::string& item, char separator, const std::string& if_unset = "") {
    const std::string rest = variable(name).empty() ? if_unset : variable(name);
    set_variable(name, rest.empty() ? item : item + separator + rest);
}

}  // namespace signalbox::cli
