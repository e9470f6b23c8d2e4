// Which thread is inside a call with an object. It takes no lock, so that threads on different objects never meet.
#pragma once

#include <atomic>
#include <memory>
#include <optional>

#include "os/stack.h"

namespace signalbox {

// A call, as far as it matters to another thread that has the same object.
struct ThreadedCall {
    const char* name;
    uint32_t exclusive_kinds;  // A bit for each kind of object that no other thread may have in such a call.
    bool spares_shared_queues;
    bool disturbs_waiters;  // It destroys or resets the object, or replaces its payload.
};

struct Occupant {
    const ThreadedCall* call;
    uint32_t thread;
    Stack stack;
};

// Room for one thread.
class Seat {
public:
    // Sequentially consistent: an owner takes one seat and looks at the other, a waiter does the reverse.
    bool try_take(const ThreadedCall& call, uint32_t thread) noexcept {
        const ThreadedCall* nobody = nullptr;
        if (!call_.compare_exchange_strong(nobody, &call)) return false;
        thread_.store(thread, std::memory_order_release);
        return true;
    }
    bool is_taken() const noexcept { return call_.load() != nullptr; }
    // The release orders the cleared thread, and `next`, before the next taker's.
    void leave() noexcept {
        thread_.store(0, std::memory_order_relaxed);
        call_.store(nullptr, std::memory_order_release);
    }

    // Nothing if it has left meanwhile.
    std::optional<Occupant> occupant() const;
    // Only for the thread that has the seat, with the backtraces setting.
    void set_stack(Stack stack) { stack_ = stack; }

    Seat* next = nullptr;  // Among the seats that one call has. It belongs to that call's thread.

private:
    std::atomic<const ThreadedCall*> call_{nullptr};
    std::atomic<uint32_t> thread_{0};
    std::atomic<Stack> stack_{Stack()};
};

struct Occupancy {
    bool any() const { return owner.is_taken() || waiter.is_taken(); }

    Seat owner;
    Seat waiter;  // The first of the threads that are waiting for the object.
};

}  // namespace signalbox
