#include "events.h"

#include <condition_variable>

namespace signalbox::sim {
namespace {

struct Sleeper {
    const Condition& condition;
    Sleeper* next;
    std::condition_variable wake;
};

// Nothing here has a destructor, so threads may still be running at exit.
std::mutex driver_mutex;
Sleeper* sleepers = nullptr;
uint64_t changes = 0;

}  // namespace

Lock lock_driver() {
    return Lock(driver_mutex);
}

Deadline deadline_after(uint64_t nanoseconds) {
    if (nanoseconds > INT64_MAX / 2) return std::nullopt;
    return std::chrono::steady_clock::now() + std::chrono::nanoseconds(nanoseconds);
}

bool sleep_until(Lock& lock, const Condition& condition, Deadline deadline) {
    Sleeper self{condition, sleepers, {}};
    sleepers = &self;
    if (deadline) {
        self.wake.wait_until(lock, *deadline, std::cref(condition));
    } else {
        self.wake.wait(lock, std::cref(condition));
    }
    Sleeper** link = &sleepers;
    while (*link != &self) link = &(*link)->next;
    *link = self.next;
    return condition();
}

void state_changed() {
    ++changes;
    for (Sleeper* sleeper = sleepers; sleeper != nullptr; sleeper = sleeper->next) {
        if (sleeper->condition()) sleeper->wake.notify_one();
    }
}

uint64_t state_changes() {
    return changes;
}

}  // namespace signalbox::sim
