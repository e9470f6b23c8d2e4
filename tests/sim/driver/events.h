// One lock guards the whole driver, so that devices can share payloads. It is dropped while a queue runs a command,
// while anything sleeps, and at the start of a call, where a second thread using the same object gets caught.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

namespace signalbox::sim {

using Lock = std::unique_lock<std::mutex>;
using Condition = std::function<bool()>;
using Deadline = std::optional<std::chrono::steady_clock::time_point>;

Lock lock_driver();
Deadline deadline_after(uint64_t nanoseconds);

// Not a yield, which on a busy machine gives away a whole time slice.
inline void let_others_run() {
    std::this_thread::sleep_for(std::chrono::microseconds(1));
}

// The rest need the lock. Conditions are evaluated by whoever changes the state, so only those that hold are woken.
bool sleep_until(Lock& lock, const Condition& condition, Deadline deadline = {});
void state_changed();
uint64_t state_changes();

}  // namespace signalbox::sim
