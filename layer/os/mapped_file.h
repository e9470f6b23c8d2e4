// Memory whose contents another process can read from a file, however this one ends.
#pragma once

#include <cstddef>
#include <string>

namespace signalbox {

// Makes a file of zeros, named by `stem` and a number that is still free, and maps it for the rest of the process's
// life. Null on failure.
void* map_new_file(const std::string& stem, size_t size);

}  // namespace signalbox
