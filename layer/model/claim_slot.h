// Which thread is inside a call with an object, and so has a *claim* on it. A claim blocks nobody: it only lets another
// thread see that its own call overlaps. It takes no lock, so threads with different objects never meet.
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
    bool may_share_queue;      // It may overlap other calls on an internally synchronised queue.
    bool disturbs_waiters;     // It destroys or resets the object, or replaces its payload.
};

struct Claimant {
    const ThreadedCall* call;
    uint32_t thread;
    Stack stack;
};

// Room for one thread's claim.
class ClaimSlot {
public:
    // Sequentially consistent: an owner takes one slot and looks at the other, a waiter does the reverse.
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
    std::optional<Claimant> claimant() const;
    // Only for the thread that has the slot, with the backtraces setting.
    void set_stack(Stack stack) { stack_ = stack; }

    ClaimSlot* next = nullptr;  // Among the slots that one call has. It belongs to that call's thread.

private:
    std::atomic<const ThreadedCall*> call_{nullptr};
    std::atomic<uint32_t> thread_{0};
    std::atomic<Stack> stack_{Stack()};
};

struct ClaimSlots {
    bool any() const { return owner.is_taken() || waiter.is_taken(); }

    ClaimSlot owner;   // The thread whose call must have the object to itself.
    ClaimSlot waiter;  // The first of the threads that are waiting for the object.
};

}  // namespace signalbox
