// This process's place and variables. The programs that it starts inherit the variables.
#pragma once

#include <string>

namespace signalbox::cli {

// With symbolic links followed.
std::string own_executable();

// Empty if it is not set.
std::string variable(const char* name);
void set_variable(const std::string& name, const std::string& value);
void unset_variable(const std::string& name);

}  // namespace signalbox::cli
