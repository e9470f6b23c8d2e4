// What the emulation has to tell the application. Each function lets the lock go while the callbacks run, and says
// nothing if there is no memory for its words.
#pragma once

#include "emulation/state.h"

namespace signalbox::emulation {

void report_failed_submit(State& state, Lock& lock, const Queue& queue, VkResult result) noexcept;
void report_missing_signal(State& state, Lock& lock, const char* call, VkSemaphore binary,
                           const char* outcome) noexcept;
void report_held_work_destroyed(State& state, Lock& lock, size_t batches) noexcept;

// Takes the borrowed structures out of the held batches with these numbers, and reports them.
void drop_borrowed_structures(State& state, Lock& lock, Queue& queue, uint64_t first, uint64_t last) noexcept;

}  // namespace signalbox::emulation
