// Where a queue is in its work, as far as the marks establish it, and the words for that.
#pragma once

#include <deque>

#include "markers/outline.h"
#include "model/model.h"

namespace signalbox::markers {

struct Whereabouts {
    enum class State {
        before,   // All earlier command buffers have finished, and the batch's first has not begun.
        inside,   // A command buffer of the batch has begun and not ended.
        unknown,  // The batch is the oldest that may be unfinished. The detail says why no more is known.
    };

    State state = State::unknown;
    const Operation* operation = nullptr;
    std::string place;  // Only when inside: `"frame" > "lighting" in command buffer "main"`. It names no other region.
    std::string cause;  // One sentence, with the place, the queue and the batch.
    std::vector<std::string> detail;  // Sentences: what had finished, what had not begun, what cannot be told.
    ObjectRef command_buffer;
};

// The GPU is not known to be past the first of `runs`. `checkpoint` is the last that a lost queue had finished, where
// the driver tells.
Whereabouts find_whereabouts(const Model& model, const std::deque<Run>& runs, std::optional<uintptr_t> checkpoint);

}  // namespace signalbox::markers
