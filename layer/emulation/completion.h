// Learns from the driver's fences what has really finished, and raises the timelines accordingly.
//
// Everything here is called with the state's mutex held. A function that takes the lock may release it meanwhile.
#pragma once

#include <functional>
#include <span>

#include "emulation/state.h"

namespace signalbox::emulation {

class Completion {
public:
    // `on_progress` runs on a watcher thread, under the lock, after it has seen work finish.
    Completion(State& state, std::function<void(Lock&)> on_progress)
        : state_(state), on_progress_(std::move(on_progress)) {}

    VkResult start();
    void stop(Lock& lock);  // Ends the watcher threads.
    void destroy_probe();

    // A marker for a call that is about to go down on `track`, with the application's fence or one of the layer's.
    VkResult prepare(Track& track, Fence* borrowed, Ref<Marker>& marker);
    // The driver has taken that call.
    static void add(const Ref<Marker>& marker) noexcept;
    // Makes `marker` raise a timeline. Room must have been reserved in both.
    static void attach(Marker& marker, Semaphore& timeline, uint64_t value) noexcept;
    // Polls at every so many calls, or an application that never waits would pile up markers and signals.
    void keep_up(Track& track);

    // These ask the driver without blocking. The first is true if the marker is done.
    bool poll(Marker& marker);
    void poll(Semaphore& timeline);
    void poll(Track& track);
    VkResult status(Fence& fence);
    void probe_for_loss();

    // These block in the driver, for at most `timeout` or the longest sleep. The second takes 64 fences at most.
    VkResult await(Lock& lock, Marker& marker, uint64_t timeout);
    VkResult await_any(Lock& lock, std::span<const Ref<Fence>> fences, uint64_t timeout);
    // Has the track's thread wait for the marker.
    static void watch(Marker& marker);

    // The marker and, on an in-order track, all before it have finished.
    void retire(Marker& marker) noexcept;
    void retire_all(Track& track) noexcept;

    // What a call answers on a lost device. If the loss is the layer's own, the driver's work is let finish first,
    // since the application will take the answer as leave to free it.
    VkResult lost_result(Lock& lock);

private:
    static Marker* with_fence(Marker& marker);
    VkResult wait_in_driver(Lock& lock, std::span<const VkFence> fences, uint64_t timeout);
    void finish(Marker& marker) noexcept;
    void run_watcher(Track& track);

    State& state_;
    std::function<void(Lock&)> on_progress_;
    VkFence probe_ = VK_NULL_HANDLE;
};

}  // namespace signalbox::emulation
