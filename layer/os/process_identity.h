// Which process this is, in terms that outlast an unloading of the layer.
#pragma once

#include <cstdint>
#include <string>

namespace signalbox {

// Differs between two processes that were given the same id one after the other. 0 if the system does not tell.
uint64_t process_start_stamp();

std::string program_name();

}  // namespace signalbox
