#include "os/environment.h"

#include <cstdlib>

#include "paths.h"

namespace signalbox::cli {

std::string own_executable() {
    return real_path("/proc/self/exe");
}

std::optional<std::string> find_variable(const char* name) {
    const char* value = std::getenv(name);
    return value == nullptr ? std::nullopt : std::optional(value);
}

void set_variable(const std::string& name, const std::string& value) {
    setenv(name.c_str(), value.c_str(), 1);
}

void unset_variable(const std::string& name) {
    unsetenv(name.c_str());
}

}  // namespace signalbox::cli
