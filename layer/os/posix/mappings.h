// Finds where the module that holds an address begins, and its file.
#pragma once

#include <string_view>

#include "os/stacks/memory.h"

namespace signalbox::stacks {

struct Mapping {
    uintptr_t header = 0;  // Of its ELF file. Zero if no module holds the address.
    std::string_view path;
    bool is_in_archive = false;  // Android maps libraries straight from the application's package.
};

Mapping find_mapping(uintptr_t address, Memory& memory) noexcept;

}  // namespace signalbox::stacks
