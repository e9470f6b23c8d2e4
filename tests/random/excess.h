// Checks that the driver was told to keep no batch behind work that the program did not put before it.
#pragma once

#include "program.h"
#include "sim/control.h"

namespace signalbox::random {

// `given` is what a driver without timelines got. Returns a line for each such batch.
std::string excess_ordering(const Program& program, const std::vector<sim::Batch>& given);

}  // namespace signalbox::random
