// Giving semaphores and fences their operations, with the checks that go with each.
#pragma once

#include "call.h"

namespace signalbox::sim {

SignalPtr finished_signal();
// After a violation these still give something usable, so that the test ends and reads it.
SignalPtr add_binary_signal(const Call& call, Semaphore& semaphore);
SignalPtr claim_binary_signal(const Call& call, Semaphore& semaphore);
SignalPtr add_fence_signal(const Call& call, VkFence handle);  // null for no fence
void check_difference(const Call& call, const Semaphore& timeline, uint64_t value);

}  // namespace signalbox::sim
