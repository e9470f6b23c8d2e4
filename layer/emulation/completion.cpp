#include "emulation/completion.h"

#include "os/threads.h"

namespace signalbox::emulation {

VkResult Completion::prepare(Track& track, Fence* borrowed, Ref<Marker>& marker) {
    // Without this, an application that never waits would pile up markers.
    constexpr size_t poll_interval = 32;
    if (track.last_serial % poll_interval == 0) poll(track);

    // Started here because a wait must not allocate. It sleeps until somebody needs it.
    if (!track.watcher.joinable()) {
        track.watcher = start_layer_thread("signalbox-fence", [this, &track] { run_watcher(track); });
    }
    track.markers.reserve(track.markers.size() + 1);
    marker = state_.marker_pool.take();
    marker->track = &track;
    marker->recycler = &state_.recycler;
    marker->borrowed_fence = borrowed;
    return borrowed ? VK_SUCCESS : state_.recycler.take_fence(marker->own_fence);
}

void Completion::add(const Ref<Marker>& marker) noexcept {
    Track& track = *marker->track;
    marker->serial = ++track.last_serial;
    marker->submitted = true;
    track.markers.push_back(marker);
    if (Fence* fence = marker->borrowed_fence.get()) {
        fence->marker = marker.get();
        state_.set_status(*fence, Fence::Status::marking);
    }
}

void Completion::attach(Marker& marker, Semaphore& timeline, uint64_t value) noexcept {
    marker.signals.push_back({&timeline, value});
    // Only a wrong program signals out of order; the counter then simply takes the highest value.
    if (value <= timeline.counter || (!timeline.in_driver.empty() && value <= timeline.in_driver.back().value)) return;
    timeline.in_driver.push_back({value, &marker});
    timeline.must_poll.store(true, std::memory_order_release);
    state_.wake(timeline.sleepers, value);  // They can now wait for the marker.
}

Marker* Completion::with_fence(Marker& marker) {
    if (marker.fence()) return &marker;
    const Ring<Ref<Marker>>& markers = marker.track->markers;
    for (size_t i = 0; i < markers.size(); ++i) {
        if (markers[i]->serial > marker.serial && markers[i]->fence()) return markers[i].get();
    }
    return nullptr;
}

bool Completion::poll(Marker& marker) {
    if (marker.done) return true;
    Marker* fenced = with_fence(marker);
    if (!fenced || state_.noting_loss(state_.vk.GetFenceStatus(state_.vk.device, fenced->fence())) != VK_SUCCESS) {
        return false;
    }
    retire(*fenced);
    return true;
}

void Completion::poll(Semaphore& timeline) {
    // The newest signal settles them all. It can also show before an older one on another queue does.
    if (timeline.in_driver.size() > 1 && poll(*timeline.in_driver.back().marker)) return;
    while (!timeline.in_driver.empty() && poll(*timeline.in_driver.front().marker)) {
    }
}

void Completion::poll(Track& track) {
    if (track.in_order && track.markers.size() > 1 && poll(*track.markers.back())) return;
    while (!track.markers.empty() && poll(*track.markers.front())) {
    }
}

void Completion::probe_for_loss() {
    state_.noting_loss(state_.vk.GetFenceStatus(state_.vk.device, probe_));
    for (Queue& queue : state_.queues) {
        poll(queue.submits);
        poll(queue.binds);
    }
}

VkResult Completion::wait_in_driver(VkFence fence, uint64_t timeout) const {
    const DeviceDispatch& vk = state_.vk;
    if (!state_.traits.unreliable_fences) return vk.WaitForFences(vk.device, 1, &fence, VK_TRUE, timeout);
    // Such a driver would wait for later work too, and polls all the while.
    const Deadline deadline(timeout);
    for (uint64_t pause = 10'000;; pause = std::min(pause + pause / 4, 2 * millisecond_ns)) {
        if (const VkResult status = vk.GetFenceStatus(vk.device, fence); status != VK_NOT_READY) return status;
        if (deadline.passed()) return VK_TIMEOUT;
        std::this_thread::sleep_for(std::chrono::nanoseconds(std::min(pause, deadline.remaining_ns())));
    }
}

VkResult Completion::await(Lock& lock, Marker& marker, uint64_t timeout) {
    const Ref<Marker> fenced = with_fence(marker);
    if (!fenced) {  // Its replacement is about to be submitted.
        sleep_on(unpinned_, lock, std::min(timeout, millisecond_ns));
        return VK_TIMEOUT;
    }
    const Ref<Fence> pinned = fenced->borrowed_fence;
    VkFence fence = fenced->fence();
    if (pinned) ++pinned->pins;
    lock.unlock();
    const VkResult result = wait_in_driver(fence, std::min(timeout, longest_sleep_ns));
    lock.lock();
    if (pinned && --pinned->pins == 0) unpinned_.notify_all();
    if (result == VK_SUCCESS) retire(*fenced);
    return state_.noting_loss(result);
}

bool Completion::watch(Marker& marker) {
    Track& track = *marker.track;
    if (marker.serial > track.watch_until) {
        track.watch_until = marker.serial;
        track.demand.notify_one();
    }
    return track.watcher.joinable();
}

void Completion::finish(Marker& marker) noexcept {
    if (marker.done) return;
    marker.done = true;
    for (const Marker::Signal& signal : marker.signals) state_.raise(*signal.timeline, signal.value);
    for (VkSemaphore edge : marker.edges) state_.recycler.give_back_semaphore(edge);
    if (Fence* fence = marker.borrowed_fence.get()) {
        fence->marker = nullptr;
        state_.set_status(*fence, Fence::Status::signalled);
    }
}

void Completion::retire(Marker& marker) noexcept {
    if (marker.done) return;
    Track& track = *marker.track;
    const uint64_t serial = marker.serial;
    if (!track.in_order) finish(marker);
    while (!track.markers.empty()) {
        Marker& oldest = *track.markers.front();
        if (!oldest.done && !(track.in_order && oldest.serial <= serial)) break;
        finish(oldest);
        track.markers.pop_front();
    }
    // Whoever saw it, the watcher is the one that releases the batches which were waiting for it.
    if (track.watch_until > track.reported_until) track.demand.notify_one();
}

void Completion::retire_all(Track& track) noexcept {
    while (!track.markers.empty()) retire(*track.markers.front());
}

Queue* Completion::take_back(Lock& lock, Fence& fence) {
    const Ref<Fence> alive = &fence;
    if (fence.trails != 0) {
        // The application may have seen the work finish through a timeline, a moment before its fence follows.
        Track& track = *fence.trailed;
        poll(track);
        const bool work_done = track.markers.empty() || track.markers.front()->serial > fence.trails;
        fence.trails = 0;
        if (work_done && !state_.lost) {
            VkFence handle = fence.handle;
            lock.unlock();
            wait_in_driver(handle, longest_sleep_ns);
            lock.lock();
        }
    }
    if (fence.marker && !poll(*fence.marker) && !state_.lost) {
        Marker& marker = *std::exchange(fence.marker, nullptr);
        marker.borrowed_fence = nullptr;
        if (!marker.track->in_order) {  // No later fence covers a sparse bind.
            retire(marker);
            return nullptr;
        }
        return marker.track->queue;
    }
    if (fence.marker) std::exchange(fence.marker, nullptr)->borrowed_fence = nullptr;
    // The fence is signalled or the device lost, so whoever is waiting on it in the driver is on the way out.
    if (fence.pins > 0) unpinned_.wait_for(lock, std::chrono::seconds(5), [&] { return fence.pins == 0; });
    return nullptr;
}

void Completion::run_watcher(Track& track) {
    Lock lock(state_.mutex);
    while (!state_.stopping) {
        const uint64_t finished = track.markers.empty() ? track.last_serial : track.markers.front()->serial - 1;
        if (std::min(finished, track.watch_until) > track.reported_until) {
            track.reported_until = finished;
            on_progress_(lock);
        } else if (finished >= track.watch_until || state_.lost) {
            track.demand.wait(lock);
        } else if (await(lock, *track.markers.front(), Deadline::never) < VK_SUCCESS) {
            sleep_on(track.demand, lock, millisecond_ns);  // The driver was short of memory; try again.
        }
    }
}

VkResult Completion::create_probe() {
    const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence = VK_NULL_HANDLE;
    const VkResult result = state_.vk.CreateFence(state_.vk.device, &info, nullptr, &fence);
    if (result == VK_SUCCESS) probe_ = fence;
    return result;
}

void Completion::destroy_probe() {
    if (probe_) state_.vk.DestroyFence(state_.vk.device, std::exchange(probe_, VK_NULL_HANDLE), nullptr);
}

void Completion::stop(Lock& lock) {
    state_.stopping = true;
    for (Queue& queue : state_.queues) {
        for (Track* track : {&queue.submits, &queue.binds}) {
            if (!track->watcher.joinable()) continue;
            track->demand.notify_one();
            lock.unlock();
            track->watcher.join();
            lock.lock();
        }
    }
}

}  // namespace signalbox::emulation
