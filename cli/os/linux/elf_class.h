#pragma once

#include <elf.h>

#include <array>
#include <cstring>
#include <fstream>
#include <string>

namespace signalbox::cli {

// Whether the file is a program whose pointers differ in size from this one's.
inline bool is_other_sized_elf(const std::string& path) {
    std::array<char, EI_NIDENT> start{};
    std::ifstream(path, std::ios::binary).read(start.data(), start.size());
    const char other_class = sizeof(void*) == 8 ? ELFCLASS32 : ELFCLASS64;
    return std::memcmp(start.data(), ELFMAG, SELFMAG) == 0 && start[EI_CLASS] == other_class;
}

}  // namespace signalbox::cli
