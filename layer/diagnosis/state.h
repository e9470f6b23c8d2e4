// What `signalbox inspect` shows: the state of the whole process, with no verdict on it.
#pragma once

#include "diagnosis/thread_snapshot.h"

namespace signalbox::diagnosis {

// Locks the models. The stacks are still to be added.
// `working` has the threads that have just made progress in Vulkan.
HangReport describe_state(Devices devices, std::span<Waiter* const> waiters, const std::set<uint32_t>& working,
                          ThreadSnapshot& threads);

}  // namespace signalbox::diagnosis
