// Tells a worker that is parked on a future value from a thread that hangs on one. The two make the same call, so the
// answer lies in whether anybody is left who could signal.
#pragma once

#include "diagnosis/stall_graph.h"

namespace signalbox::diagnosis {

// For an outlook that may be parked, among those of all waiters. Asks the system about the other threads.
bool is_parked(const Outlook& outlook, std::span<const Outlook> all, std::span<const User> users);

}  // namespace signalbox::diagnosis
