// The application's calls on semaphores. Queries, and signals that nobody is waiting for, take no lock.
//
// Each timeline has a real binary semaphore as its handle, which the driver never waits on or signals. Names, tags,
// private data and any call that the layer does not hook therefore just work.
#pragma once

#include "emulation/scheduler.h"
#include "os/compiler.h"

namespace signalbox::emulation {

class SemaphoreKeeper {
public:
    SemaphoreKeeper(State& state, Completion& completion, Scheduler& scheduler)
        : state_(state), completion_(completion), scheduler_(scheduler) {}

    VkResult create(const VkSemaphoreCreateInfo& info, const VkAllocationCallbacks* allocator, VkSemaphore* semaphore);
    void destroy(VkSemaphore handle, const VkAllocationCallbacks* allocator);
    VkResult export_payload(const Transfer& transfer);
    VkResult import_payload(const Transfer& transfer);

    VkResult counter(VkSemaphore handle, uint64_t* value) {
        Semaphore* timeline = state_.find_timeline(handle);
        if (!timeline) return VK_ERROR_VALIDATION_FAILED_EXT;
        // The counter rises before `must_poll` is cleared, so it is not behind here. `lost` guards no data.
        if (timeline->must_poll.load(std::memory_order_acquire) || state_.lost.load(std::memory_order_relaxed) ||
            process_is_exiting()) {
            return poll_counter(*timeline, value);
        }
        *value = timeline->counter.load(std::memory_order_acquire);
        return VK_SUCCESS;
    }

    VkResult signal(VkSemaphore handle, uint64_t value) {
        Semaphore* timeline = state_.find_timeline(handle);
        if (!timeline) return VK_ERROR_VALIDATION_FAILED_EXT;
        // All sequentially consistent: a waiter adds itself to `waiters`, and then reads the counter.
        timeline->raise_counter(value);
        if (timeline->waiters > 0 || state_.broad_waiters > 0) announce_signal(*timeline, value);
        return VK_SUCCESS;
    }

private:
    SIGNALBOX_NOINLINE VkResult poll_counter(Semaphore& timeline, uint64_t* value);
    SIGNALBOX_NOINLINE void announce_signal(Semaphore& timeline, uint64_t value);

    State& state_;
    Completion& completion_;
    Scheduler& scheduler_;
};

}  // namespace signalbox::emulation
