// What `signalbox inspect` shows: the state of the whole process, with no verdict on it.
#pragma once

#include "diagnosis/crowd.h"

namespace signalbox::diagnosis {

// Locks the models. The stacks are still to be added.
HangReport describe_state(Devices devices, std::span<Waiter* const> waiters, Crowd& crowd);

}  // namespace signalbox::diagnosis
