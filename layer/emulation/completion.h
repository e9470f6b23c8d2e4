// Learns from the driver's fences what has really finished, and raises the timelines accordingly.
//
// Everything here is called with the state's mutex held. A function that takes the lock may release it meanwhile.
#pragma once

#include <functional>

#include "emulation/state.h"

namespace signalbox::emulation {

class Completion {
public:
    // `on_progress` runs on a watcher thread, under the lock, after it has seen work finish.
    Completion(State& state, std::function<void(Lock&)> on_progress)
        : state_(state), on_progress_(std::move(on_progress)) {}

    // A marker for a batch that is about to go down on `track`, with the application's fence or one of the layer's.
    VkResult prepare(Track& track, Fence* borrowed, Ref<Marker>& marker);
    // The driver has taken that batch.
    void add(const Ref<Marker>& marker) noexcept;
    // Makes `marker` raise a timeline. Room must have been reserved in both.
    void attach(Marker& marker, Semaphore& timeline, uint64_t value) noexcept;

    // These ask the driver without blocking. The first is true if the marker is done.
    bool poll(Marker& marker);
    void poll(Semaphore& timeline);
    void poll(Track& track);
    void probe_for_loss();

    // Blocks in the driver until the marker is done, for at most `timeout` or the longest sleep.
    VkResult await(Lock& lock, Marker& marker, uint64_t timeout);
    // Has the track's thread wait for the marker. False if there is no such thread, and the caller must poll.
    bool watch(Marker& marker);

    // The marker and, on an in-order track, all before it have finished.
    void retire(Marker& marker) noexcept;
    void retire_all(Track& track) noexcept;

    // The application is about to reset, replace or destroy its fence. Returns the queue that now lacks a marker,
    // which happens only if the fence is still in use.
    Queue* take_back(Lock& lock, Fence& fence);

    VkResult create_probe();
    // Ends the watcher threads.
    void stop(Lock& lock);
    void destroy_probe();

private:
    static Marker* with_fence(Marker& marker);
    void finish(Marker& marker) noexcept;
    VkResult wait_in_driver(VkFence fence, uint64_t timeout) const;
    void run_watcher(Track& track);

    State& state_;
    std::function<void(Lock&)> on_progress_;
    std::condition_variable unpinned_;
    VkFence probe_ = VK_NULL_HANDLE;
};

}  // namespace signalbox::emulation
