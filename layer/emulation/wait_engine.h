// Host waits: all-of or any-of over timeline values or fences, with a deadline. Allocates nothing.
//
// A thread blocks in the driver when one driver fence is all that can end its wait. Otherwise it sleeps on a
// condition variable of its own, subscribed to just the objects that it needs, and a watcher thread waits for the
// driver in its place.
#pragma once

#include "emulation/scheduler.h"
#include "os/compiler.h"

namespace signalbox::emulation {

class WaitEngine {
public:
    WaitEngine(State& state, Completion& completion, Scheduler& scheduler)
        : state_(state), completion_(completion), scheduler_(scheduler) {}

    // A wait on timelines that is already met takes no lock. The acquire pairs with the signaller's exchange, and a
    // stale counter only sends the wait the slow way.
    VkResult wait(const WaitCondition& condition, uint64_t timeout) {
        if (!condition.on_fences()) {
            uint32_t met = 0;
            for (uint32_t i = 0; i < condition.count; ++i) {
                const Semaphore* timeline = state_.find_timeline(condition.semaphores[i]);
                if (!timeline) return VK_ERROR_VALIDATION_FAILED_EXT;
                met += timeline->counter.load(std::memory_order_acquire) >= condition.values[i] ? 1 : 0;
            }
            if (met == condition.count || (condition.any && met > 0)) return VK_SUCCESS;
        }
        return wait_locked(condition, timeout);
    }

private:
    // Why one object of a wait is not signalled yet.
    struct Obstacle {
        VkResult status = VK_NOT_READY;
        Milestone* milestone = nullptr;  // The object is signalled when this finishes.
        bool only_milestone = false;     // Nothing else can signal it sooner.
        bool untracked = false;          // It is a fence that only the driver knows about.
    };

    enum class Fences { all, untracked };

    SIGNALBOX_NOINLINE VkResult wait_locked(const WaitCondition& condition, uint64_t timeout);
    Obstacle examine(const WaitCondition& condition, uint32_t index) SIGNALBOX_REQUIRES(state_mutex);
    VkResult wait_for_any(StateLock& lock, const WaitCondition& condition, const Deadline& deadline, bool is_query)
        SIGNALBOX_REQUIRES(state_mutex);
    VkResult wait_in_driver(StateLock& lock, const WaitCondition& condition, Fences which, uint64_t timeout)
        SIGNALBOX_REQUIRES(state_mutex);
    VkResult sleep(StateLock& lock, const WaitCondition& condition, uint64_t timeout) SIGNALBOX_REQUIRES(state_mutex);

    State& state_;
    Completion& completion_;
    Scheduler& scheduler_;
};

}  // namespace signalbox::emulation
