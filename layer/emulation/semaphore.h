// The emulation's view of one of the application's semaphores.
#pragma once

#include <atomic>

#include "emulation/sleepers.h"
#include "support/pool.h"
#include "support/ring.h"

namespace signalbox::emulation {

struct Marker;
struct Queue;

struct alignas(64) Semaphore : Pooled<Semaphore> {
    // All that one marker signals on this timeline.
    struct Signal {
        uint64_t lowest = 0;
        uint64_t value = 0;
        Marker* marker = nullptr;  // Retiring it removes this entry.
        size_t index = 0;          // Among the marker's signals.
    };

    // Sequentially consistent, as is `interest`: a signaller stores one and loads the other, a waiter the reverse.
    // The first load is only a guess for the exchange: if it is high enough, another has raised it and does the
    // telling.
    void raise_counter(uint64_t value) {
        uint64_t current = counter.load(std::memory_order_relaxed);
        while (current < value && !counter.compare_exchange_weak(current, value)) {
        }
    }

    // The device has signalled `value`. The release publishes the counter to a query that finds no need to poll.
    void reach(uint64_t value) {
        raise_counter(value);
        while (!in_driver.empty() && in_driver.front().value <= value) in_driver.pop_front();
        must_poll.store(!in_driver.empty(), std::memory_order_release);
        sleepers.wake(value);
    }

    // The first signal in the driver that reaches `value`. If its lowest is higher, another could still be sooner.
    const Signal* signal_reaching(uint64_t value) const {
        return in_driver.first_not([value](const Signal& signal) { return signal.value < value; });
    }

    // Pairs a binary wait with a signal that was submitted before it. Returns how many signals must be released
    // first: none if the signal comes from elsewhere, as from an acquire or an import.
    uint64_t pair_wait() { return signals_submitted > waits_paired ? ++waits_paired : 0; }

    void clear() {
        must_poll = false;
        interest = 0;
        in_driver.clear();
        held_signals = most_takers = 0;
        signals_submitted = signals_released = waits_paired = 0;
        last_signaller = last_waiter = nullptr;
    }

    // The host calls read these without the lock.
    std::atomic<uint64_t> counter{0};
    std::atomic<uint32_t> interest{0};   // Held waits and sleepers: a host signal has someone to tell.
    std::atomic<bool> must_poll{false};  // `in_driver` is not empty, so `counter` may be behind.
    std::atomic<bool> timeline{false};   // Set before the handle table publishes the object, so relaxed loads will do.

    VkSemaphore handle = VK_NULL_HANDLE;  // Null once destroyed.
    size_t held_signals = 0;
    uint64_t signals_submitted = 0;
    uint64_t signals_released = 0;

    // Of a timeline.
    Ring<Signal> in_driver;  // Ascending.
    size_t most_takers = 0;  // The most edges that have been wanted from one of its signals.
    Sleepers sleepers;

    // Of a binary semaphore, whose Nth paired wait may go to the driver once N signals have.
    uint64_t waits_paired = 0;
    // The handle types of its payloads, as far as known. A D3D12 fence has values, so its waits pair with no signal.
    VkFlags permanent_type = 0;
    VkFlags temporary_type = 0;
    const Queue* last_signaller = nullptr;
    const Queue* last_waiter = nullptr;
};

}  // namespace signalbox::emulation
