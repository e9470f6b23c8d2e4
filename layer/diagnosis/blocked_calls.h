// Which threads are blocked in which calls. Entering and leaving allocate nothing and read no clock.
#pragma once

#include <array>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <vector>

#include "api/calls.h"
#include "os/call_stack.h"

namespace signalbox::diagnosis {

// What a thread is blocked on.
struct Blockage {
    enum class Kind { objects, queue_idle, device_idle, submit, present, swapchain };

    const char* call = "";
    Kind kind = Kind::objects;
    uint64_t subject = 0;  // A queue's index, or a swapchain's handle.
    const WaitCondition* condition = nullptr;
    uint64_t present_id = 0;  // Of a wait for a present.
};

// A blocked thread, copied out for analysis.
struct BlockedThread {
    uint32_t thread = 0;
    Blockage blockage;  // Without its condition, which the next three give.
    bool any = false;
    bool on_fences = false;
    std::vector<WaitCondition::Item> items;
    uint32_t ticks = 0;
    std::shared_ptr<const CallStack> stack;
};

class BlockedCalls {
public:
    struct Slot {
        Blockage blockage;
        void* call_site = nullptr;
        uint32_t item_count = 0;
        bool any = false;
        bool on_fences = false;
        bool in_call = false;  // Otherwise the call timed out, and may be retried.
        bool retried = false;
        bool sighted = false;
        bool reported = false;
        bool follow_up = false;  // Its report has had no follow-up yet.
        bool stack_taken = false;
        uint32_t ticks = 0;                // Of the watchdog, since it first saw this wait.
        uint32_t absent_ticks = 0;         // Since the last try.
        std::shared_ptr<CallStack> stack;  // Set by the watchdog; the thread fills it in on its next try.
    };

    // What leave() tells of a wait that had been reported as stalled and has now succeeded.
    struct Recovery {
        bool happened = false;
        uint32_t ticks = 0;
    };

    static constexpr size_t no_slot = SIZE_MAX;

    BlockedCalls() : items_(new ItemStore) {}

    // no_slot if too many threads are blocked already; such a thread is not watched.
    size_t enter(const Blockage& blockage) noexcept;
    Recovery leave(size_t slot, VkResult result) noexcept;

    // The rest is for the watchdog, under the mutex.
    std::mutex mutex;
    std::condition_variable alarm;
    bool parked = false;    // The watchdog sleeps until a thread blocks.
    bool finished = false;  // Some call has succeeded since the watchdog last looked.

    template <class Visit>
    void for_each(Visit visit) {
        for (size_t slot = 0; slot < used_; ++slot) {
            if (threads_[slot] != 0) visit(slot, slots_[slot]);
        }
    }
    bool any() const { return used_ > 0; }
    Slot& slot(size_t index) { return slots_[index]; }
    void forget(size_t slot);
    BlockedThread copy(size_t slot) const;
    uint32_t thread(size_t slot) const { return threads_[slot]; }

private:
    static constexpr size_t capacity = 256;
    using Items = std::array<WaitCondition::Item, inline_wait_objects>;
    using ItemStore = std::array<Items, capacity>;

    bool is_retry(size_t slot, const Blockage& blockage) const;

    std::array<uint32_t, capacity> threads_{};
    std::array<Slot, capacity> slots_;
    std::unique_ptr<ItemStore> items_;  // Left uninitialised, so that unused pages cost nothing.
    size_t used_ = 0;
};

}  // namespace signalbox::diagnosis
