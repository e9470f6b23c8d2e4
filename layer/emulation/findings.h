// What the emulation has to tell the application. Each function unlocks the state while the callbacks run, and says
// nothing if there is no memory for the message.
#pragma once

#include "emulation/state.h"

namespace signalbox::emulation {

void report_failed_submit(State& state, StateLock& lock, const Queue& queue, VkResult result) noexcept
    SIGNALBOX_REQUIRES(state_mutex);
void report_missing_signal(State& state, StateLock& lock, const char* call, VkSemaphore binary,
                           const char* outcome) noexcept SIGNALBOX_REQUIRES(state_mutex);
void report_held_work_destroyed(State& state, StateLock& lock, size_t batches) noexcept SIGNALBOX_REQUIRES(state_mutex);

// Takes the borrowed structures out of the queued batches with these numbers, and reports them.
void drop_borrowed_structures(State& state, StateLock& lock, Queue& queue, uint64_t first, uint64_t last) noexcept
    SIGNALBOX_REQUIRES(state_mutex);

}  // namespace signalbox::emulation
