// Names and lines for code addresses.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace signalbox {

struct SourcePlace {
    std::string function;  // Either may be empty.
    std::string file;
    std::string line;
};

// The innermost first, then the functions that it was inlined into.
using SourcePlaces = std::vector<SourcePlace>;

// One list for each address, empty where nothing could be read.
std::vector<SourcePlaces> read_symbols(std::span<const void* const> addresses);

}  // namespace signalbox
