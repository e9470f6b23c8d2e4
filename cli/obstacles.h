// What makes the loader leave the layer out although it is installed and asked for.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace signalbox::cli {

// Says what SIGNALBOX_DISABLE does, if it is set at all.
std::optional<std::string> disabling_variable();

using Version = std::array<uint32_t, 3>;

// An entry of vk_loader_settings.json that keeps the layer out. It outranks every variable.
struct Exclusion {
    bool of_every_program = false;  // That has no entry of its own.
    std::string what;
    std::string mend;
    Version first_loader{1, 3, 251};  // Older ones do not read that file.
    std::optional<Version> last_loader;
};

std::string dotted(const Version& version);

std::vector<Exclusion> loader_exclusions();

}  // namespace signalbox::cli
