// Two ways to spoil a valid program.
#pragma once

#include <optional>

#include "generator.h"

namespace signalbox::random {

// A valid program but for one call. The call is meant to be rejected, so the model ignores it. The shape
// must have a swapchain and several queues.
size_t mistake_kinds();
Program generate_with_mistake(uint64_t seed, Shape shape);

struct MissingSignal {
    std::string name;
    std::vector<uint64_t> wanted;  // the values whose waits now never end
};

// Takes out the last signal of some timeline that a wait needs. Nothing if no signal can go without making the program
// invalid, as it would be if a binary wait came to depend on a signal never submitted.
std::optional<MissingSignal> remove_needed_signal(Generator& generator, Program& program);

}  // namespace signalbox::random
