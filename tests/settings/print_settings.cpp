// Prints the settings that a process like this one gets, and the warnings.
#include <cstdio>

#include "settings/settings.h"

int main() {
    const signalbox::LoadedSettings loaded = signalbox::load_settings(nullptr);
    for (const auto& setting : loaded.in_force) std::printf("%s=%s\n", setting.key.c_str(), setting.value.c_str());
    for (const std::string& warning : loaded.warnings) std::fprintf(stderr, "%s\n", warning.c_str());
    return loaded.warnings.empty() ? 0 : 1;
}
