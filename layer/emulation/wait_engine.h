// Host waits: all-of or any-of over timeline values or fences, with a deadline. Allocates nothing.
//
// A thread blocks in the driver when one driver fence is all that can end its wait. Otherwise it sleeps on a
// condition variable of its own, subscribed to just the objects that it needs, and a watcher thread waits for the
// driver in its place.
#pragma once

#include "emulation/scheduler.h"

namespace signalbox::emulation {

class WaitEngine {
public:
    WaitEngine(State& state, Completion& completion, Scheduler& scheduler)
        : state_(state), completion_(completion), scheduler_(scheduler) {}

    VkResult wait(const WaitCondition& condition, uint64_t timeout);

    // Under the lock. VK_SUCCESS, VK_NOT_READY or an error.
    VkResult fence_status(Fence& fence);

private:
    // What stands between one object of a wait and its being met.
    struct Obstacle {
        VkResult status = VK_NOT_READY;
        Marker* marker = nullptr;  // Its completion meets the wait.
        bool only_marker = false;  // And nothing else can do so sooner.
        bool driver_only = false;  // A fence of which the driver alone knows.
    };

    Obstacle examine(const WaitCondition& condition, uint32_t index);
    VkResult wait_for_any(Lock& lock, const WaitCondition& condition, const Deadline& deadline);
    VkResult wait_in_driver(Lock& lock, const WaitCondition& condition, uint64_t timeout);
    void sleep(Lock& lock, const WaitCondition& condition, uint64_t timeout);

    State& state_;
    Completion& completion_;
    Scheduler& scheduler_;
};

}  // namespace signalbox::emulation
