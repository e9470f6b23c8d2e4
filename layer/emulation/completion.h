// Learns from the driver's fences what has really finished, and raises the timelines accordingly.
#pragma once

#include <functional>
#include <span>

#include "emulation/state.h"

namespace signalbox::emulation {

class Completion {
public:
    // `on_progress` runs on a watcher thread, under the lock, after it has seen work finish.
    Completion(State& state, std::function<void(StateLock&)> on_progress)
        : state_(state), on_progress_(std::move(on_progress)) {}

    VkResult start();
    void stop(StateLock& lock) SIGNALBOX_REQUIRES(state_mutex);  // Ends the watcher threads.
    void destroy_idle_fence();

    // Makes the milestone for a call that is about to be sent. With no fence of the application's, it gets the layer's.
    VkResult prepare(MilestoneList& list, Fence* application_fence, Ref<Milestone>& milestone)
        SIGNALBOX_REQUIRES(state_mutex);
    // The driver has accepted that call.
    void add(const Ref<Milestone>& milestone) noexcept SIGNALBOX_REQUIRES(state_mutex);
    // Makes `milestone` raise a timeline. Room must have been reserved in both.
    static void attach(Milestone& milestone, Semaphore& timeline, uint64_t value) noexcept
        SIGNALBOX_REQUIRES(state_mutex);
    // Polls the list at every 32nd call. Otherwise an application that never waits would pile up milestones.
    void poll_now_and_then(MilestoneList& list) SIGNALBOX_REQUIRES(state_mutex);

    // These find out what has finished, without blocking. The first is true if the milestone has.
    bool poll(Milestone& milestone) SIGNALBOX_REQUIRES(state_mutex);
    void poll(Semaphore& timeline) SIGNALBOX_REQUIRES(state_mutex);
    void poll(MilestoneList& list) SIGNALBOX_REQUIRES(state_mutex);
    // VK_NOT_READY for an untracked fence, about which only the driver can be asked.
    VkResult status(Fence& fence) SIGNALBOX_REQUIRES(state_mutex);
    void check_for_loss() SIGNALBOX_REQUIRES(state_mutex);

    // As poll(), for a milestone that the application takes to have finished. It does not depend on the watcher.
    bool confirm(StateLock& lock, Milestone& milestone) SIGNALBOX_REQUIRES(state_mutex);
    // These block in the driver, for at most `timeout` or the longest sleep. The second takes 64 fences at most.
    VkResult await(StateLock& lock, Milestone& milestone, uint64_t timeout) SIGNALBOX_REQUIRES(state_mutex);
    VkResult await_any(StateLock& lock, std::span<const Ref<Fence>> fences, uint64_t timeout)
        SIGNALBOX_REQUIRES(state_mutex);
    // Has the list's watcher wait for the milestone.
    static void watch(Milestone& milestone) SIGNALBOX_REQUIRES(state_mutex);

    // The milestone has finished, and so have all before it if its list is in order.
    void retire(Milestone& milestone) noexcept SIGNALBOX_REQUIRES(state_mutex);
    void retire_all(MilestoneList& list) noexcept SIGNALBOX_REQUIRES(state_mutex);

    // What a call returns on a lost device. If the loss is the layer's own, this first lets the driver's work finish,
    // since the application will now free what that work uses.
    VkResult lost_result(StateLock& lock) SIGNALBOX_REQUIRES(state_mutex);

private:
    static Milestone* with_fence(Milestone& milestone) SIGNALBOX_REQUIRES(state_mutex);
    VkResult ask_driver(Milestone& milestone) SIGNALBOX_REQUIRES(state_mutex);
    VkResult wait_in_driver(StateLock& lock, std::span<const VkFence> fences, uint64_t timeout)
        SIGNALBOX_REQUIRES(state_mutex);
    void finish(Milestone& milestone) noexcept SIGNALBOX_REQUIRES(state_mutex);
    void run_watcher(MilestoneList& list);

    State& state_;
    std::function<void(StateLock&)> on_progress_;
    VkFence idle_fence_ = VK_NULL_HANDLE;  // Never submitted. Asking about it shows whether the device is lost.
};

}  // namespace signalbox::emulation
