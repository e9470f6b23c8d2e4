// Functions, files and lines for code addresses. Each address is looked up once.
#pragma once

#include <compare>
#include <map>
#include <string>
#include <vector>

#include "os/module.h"

namespace signalbox::stacks {

struct CodeAddress {
    auto operator<=>(const CodeAddress&) const = default;

    const Module* module;
    uintptr_t address;
};

struct SourcePlace {
    std::string function;  // Either may be empty.
    std::string file;
    uint32_t line = 0;
};

// For each address the innermost place first, then those that it was inlined into.
using Symbols = std::map<CodeAddress, std::vector<SourcePlace>>;

// Fills in the places of each address, and leaves them empty where nothing is known.
void look_up(Symbols& symbols);

}  // namespace signalbox::stacks
