// Two ways to spoil a valid program.
#pragma once

#include <optional>

#include "generator.h"

namespace signalbox::random {

// A valid program but for one call. The call is meant to be rejected, so the model ignores it. The shape
// must have a swapchain and several queues.
size_t mistake_kinds();
Program generate_with_mistake(uint64_t seed, Shape shape);

// What the report of the stall must have.
struct Removal {
    std::string id;
    std::vector<std::string> phrases;  // one of them
};

// Each takes out one step that the program needs to end, and gives nothing if it has no such step.

// The last signal of some timeline. None that would make the program invalid by going, as it would be if a binary wait
// came to depend on a signal never submitted.
std::optional<Removal> remove_needed_signal(Generator& generator, Program& program);
// These are for programs of one thread. The only set of an event, the fence of a submit, and the present of an image.
std::optional<Removal> remove_needed_set(Generator& generator, Program& program);
std::optional<Removal> remove_needed_fence(Generator& generator, Program& program);
std::optional<Removal> remove_needed_present(Generator& generator, Program& program);

}  // namespace signalbox::random
