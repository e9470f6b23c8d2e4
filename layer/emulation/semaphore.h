// The emulation's view of one of the application's semaphores.
#pragma once

#include <atomic>

#include "emulation/predecessors.h"
#include "emulation/sleepers.h"
#include "emulation/state_lock.h"
#include "support/pool.h"
#include "support/ring.h"

namespace signalbox::emulation {

struct Milestone;
struct Queue;

struct alignas(64) Semaphore : Pooled<Semaphore> {
    // The values, from `lowest` to `value`, that one milestone signals on this timeline.
    struct Signal {
        uint64_t lowest = 0;
        uint64_t value = 0;
        Milestone* milestone = nullptr;  // This entry is removed when the milestone finishes.
        size_t index = 0;                // Among the milestone's signals.
    };

    // The exchange is sequentially consistent, as `waiters` is: a signaller stores the counter and then loads
    // `waiters`, a waiter does the reverse, and so at least one sees the other. The first load may be relaxed, since
    // whoever has raised the counter far enough already also wakes the waiters.
    void raise_counter(uint64_t value) {
        uint64_t current = counter.load(std::memory_order_relaxed);
        while (current < value && !counter.compare_exchange_weak(current, value)) {
        }
    }

    // The device has signalled `value`. The release publishes the counter to a query that finds no need to poll.
    void reach(uint64_t value) SIGNALBOX_REQUIRES(state_mutex) {
        raise_counter(value);
        while (!in_driver.empty() && in_driver.front().value <= value) in_driver.pop_front();
        must_poll.store(!in_driver.empty(), std::memory_order_release);
        sleepers.wake(value);
    }

    // The first signal in the driver that reaches `value`. If its `lowest` is above `value`, the application may yet
    // submit a signal that reaches it sooner.
    const Signal* signal_reaching(uint64_t value) const SIGNALBOX_REQUIRES(state_mutex) {
        return in_driver.first_not([value](const Signal& signal) { return signal.value < value; });
    }

    // Pairs a binary wait with a signal that was submitted before it. Returns how many of the semaphore's signals must
    // be in the driver before the wait is sent: none if the signal comes from elsewhere, such as an acquire or import.
    uint64_t pair_wait() SIGNALBOX_REQUIRES(state_mutex) {
        return signals_submitted > waits_paired ? ++waits_paired : 0;
    }

    void clear() {
        assume_state_locked();
        must_poll = false;
        waiters = 0;
        in_driver.clear();
        predecessors.clear();
        queued_signals = most_consumers = 0;
        signals_submitted = signals_sent = waits_paired = 0;
        last_signaller = last_waiter = nullptr;
    }

    // The host calls read these without the lock.
    std::atomic<uint64_t> counter{0};
    std::atomic<uint32_t> waiters{0};    // The queued waits and sleeping threads that a host signal must tell.
    std::atomic<bool> must_poll{false};  // `in_driver` is not empty, so `counter` may be behind.
    std::atomic<bool> timeline{false};   // Set before the handle table publishes the object, so relaxed loads will do.

    VkSemaphore handle SIGNALBOX_GUARDED_BY(state_mutex) = VK_NULL_HANDLE;  // Null once destroyed.
    size_t queued_signals SIGNALBOX_GUARDED_BY(state_mutex) = 0;
    uint64_t signals_submitted SIGNALBOX_GUARDED_BY(state_mutex) = 0;  // By the application.
    uint64_t signals_sent SIGNALBOX_GUARDED_BY(state_mutex) = 0;       // To the driver.

    // Of a timeline.
    Ring<Signal> in_driver SIGNALBOX_GUARDED_BY(state_mutex);  // Ascending.
    size_t most_consumers SIGNALBOX_GUARDED_BY(state_mutex) =
        0;  // The most relays that any one of its signals has needed.
    Sleepers sleepers SIGNALBOX_GUARDED_BY(state_mutex);

    // Of a binary semaphore, whose Nth paired wait may go to the driver once N signals have.
    uint64_t waits_paired SIGNALBOX_GUARDED_BY(state_mutex) = 0;
    // The handle types of its payloads, as far as known. A D3D12 fence has values, so its waits pair with no signal.
    VkFlags permanent_type SIGNALBOX_GUARDED_BY(state_mutex) = 0;
    VkFlags temporary_type SIGNALBOX_GUARDED_BY(state_mutex) = 0;
    const Queue* last_signaller SIGNALBOX_GUARDED_BY(state_mutex) = nullptr;
    const Queue* last_waiter SIGNALBOX_GUARDED_BY(state_mutex) = nullptr;
    Predecessors predecessors SIGNALBOX_GUARDED_BY(state_mutex);  // Of the last signal that was sent.
};

}  // namespace signalbox::emulation
