#include "os/environment.h"

#include "os/windows/win32.h"
#include "paths.h"

namespace signalbox::cli {

std::string own_executable() {
    return real_path(path_of_module(nullptr));
}

std::optional<std::string> find_variable(const char* name) {
    const std::wstring wide = widened(name);
    std::wstring value(GetEnvironmentVariableW(wide.c_str(), nullptr, 0), L'\0');
    if (value.empty()) return std::nullopt;
    value.resize(GetEnvironmentVariableW(wide.c_str(), value.data(), static_cast<DWORD>(value.size())));
    return narrowed(value);
}

void set_variable(const std::string& name, const std::string& value) {
    SetEnvironmentVariableW(widened(name).c_str(), widened(value).c_str());
}

void unset_variable(const std::string& name) {
    SetEnvironmentVariableW(widened(name).c_str(), nullptr);
}

}  // namespace signalbox::cli
