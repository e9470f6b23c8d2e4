#include "emulation/completion.h"

#include <array>

#include "os/threads.h"

namespace signalbox::emulation {

// The threads start with the device: a wait must not allocate, and a thread that submits may have a low priority,
// which they would inherit for good.
VkResult Completion::start() {
    const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence = VK_NULL_HANDLE;
    if (const VkResult result = state_.vk.CreateFence(state_.vk.device, &info, state_.allocator, &fence)) return result;
    probe_ = fence;
    for (Queue& queue : state_.queues) {
        const bool binds = (state_.traits.queues[queue.index].capabilities & VK_QUEUE_SPARSE_BINDING_BIT) != 0;
        for (Track* track : {&queue.submits, &queue.binds}) {
            if (track == &queue.binds && !binds) continue;
            track->watcher = start_layer_thread("signalbox-fence", [this, track] { run_watcher(*track); });
            if (!track->watcher.joinable()) return VK_ERROR_OUT_OF_HOST_MEMORY;
        }
    }
    return VK_SUCCESS;
}

void Completion::stop(Lock& lock) {
    for (Queue& queue : state_.queues) {
        for (Track* track : {&queue.submits, &queue.binds}) track->demand.notify_one();
    }
    lock.unlock();
    for (Queue& queue : state_.queues) {
        for (Track* track : {&queue.submits, &queue.binds}) {
            if (track->watcher.joinable()) track->watcher.join();
        }
    }
    lock.lock();
}

void Completion::destroy_probe() {
    if (probe_) state_.vk.DestroyFence(state_.vk.device, std::exchange(probe_, VK_NULL_HANDLE), state_.allocator);
}

VkResult Completion::prepare(Track& track, Fence* borrowed, Ref<Marker>& marker) {
    keep_up(track);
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
    track.markers.push_back(marker);
    if (track.in_order) marker->spent.take_all(track.queue->spent);
    if (marker->borrowed_fence) marker->borrowed_fence->mark(*marker);
}

void Completion::attach(Marker& marker, Semaphore& timeline, uint64_t value) noexcept {
    Semaphore::Signal* newest = timeline.in_driver.empty() ? nullptr : &timeline.in_driver.back();
    // Only a wrong program signals out of order; the counter then simply takes the highest value.
    const bool rises = value > timeline.counter && (!newest || value > newest->value);
    if (rises && newest && newest->marker == &marker) {
        marker.signals[newest->index].value = newest->value = value;
    } else {
        if (rises) timeline.in_driver.push_back({value, value, &marker, marker.signals.size()});
        marker.signals.push_back({&timeline, value});
    }
    if (!rises) return;
    // Whoever can know of this submit has synchronised with this thread since, and so sees the flag.
    timeline.must_poll.store(true, std::memory_order_release);
    timeline.sleepers.wake(value);  // They can now wait for the marker.
}

void Completion::keep_up(Track& track) {
    constexpr uint64_t poll_interval = 32;
    if (++track.additions % poll_interval == 0) poll(track);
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

VkResult Completion::status(Fence& fence) {
    if (fence.driver_knows_best())
        return state_.noting_loss(state_.vk.GetFenceStatus(state_.vk.device, fence.handle()));
    if (fence.marker()) poll(*fence.marker());
    return fence.stage() == Fence::Stage::signalled ? VK_SUCCESS : VK_NOT_READY;
}

void Completion::probe_for_loss() {
    state_.noting_loss(state_.vk.GetFenceStatus(state_.vk.device, probe_));
    for (Queue& queue : state_.queues) {
        poll(queue.submits);
        poll(queue.binds);
    }
}

VkResult Completion::wait_in_driver(Lock& lock, std::span<const VkFence> fences, uint64_t timeout) {
    lock.unlock();
    const VkResult result = state_.fence_calls->wait_for_any(fences, std::min(timeout, longest_sleep_ns));
    lock.lock();
    return state_.noting_loss(result);
}

VkResult Completion::await_any(Lock& lock, std::span<const Ref<Fence>> fences, uint64_t timeout) {
    std::array<VkFence, inline_wait_objects> handles;
    for (size_t i = 0; i < fences.size(); ++i) {
        handles[i] = fences[i]->handle();
        ++fences[i]->pins;
    }
    const VkResult result = wait_in_driver(lock, {handles.data(), fences.size()}, timeout);
    for (const Ref<Fence>& fence : fences) state_.unpin(*fence);
    return result;
}

VkResult Completion::await(Lock& lock, Marker& marker, uint64_t timeout) {
    const Ref<Marker> fenced = with_fence(marker);
    if (!fenced) {  // Its replacement is about to be submitted.
        sleep_on(state_.changed, lock, std::min(timeout, millisecond_ns));
        return VK_TIMEOUT;
    }
    const Ref<Fence> borrowed = fenced->borrowed_fence;
    const VkResult result =
        borrowed ? await_any(lock, {&borrowed, 1}, timeout) : wait_in_driver(lock, {&fenced->own_fence, 1}, timeout);
    if (result == VK_SUCCESS) retire(*fenced);
    return result;
}

void Completion::watch(Marker& marker) {
    Track& track = *marker.track;
    if (marker.serial <= track.watch_until) return;
    track.watch_until = marker.serial;
    track.demand.notify_one();
}

void Completion::finish(Marker& marker) noexcept {
    if (marker.done) return;
    marker.done = true;
    for (const Marker::Signal& signal : marker.signals) signal.timeline->reach(signal.value);
    marker.track->queue->unwanted.take_all(marker.spares);
    state_.recycler.give_back_edges(marker.spent);
    if (const Ref<Fence> fence = std::exchange(marker.borrowed_fence, nullptr)) fence->finish();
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

VkResult Completion::lost_result(Lock& lock) {
    for (Queue& queue : state_.queues) {
        for (Track* track : {&queue.submits, &queue.binds}) {
            while (state_.loss_grace && !state_.loss_grace->passed() && !track->markers.empty() &&
                   await(lock, *track->markers.front(), state_.loss_grace->remaining_ns()) >= VK_SUCCESS) {
            }
        }
    }
    return VK_ERROR_DEVICE_LOST;
}

void Completion::run_watcher(Track& track) {
    constexpr uint64_t slice_ns = 250 * millisecond_ns;  // The longest that it keeps an exit waiting.
    Lock lock(state_.mutex);
    while (!state_.stopping) {
        const uint64_t finished = track.markers.empty() ? track.last_serial : track.markers.front()->serial - 1;
        const bool news = std::min(finished, track.watch_until) > track.reported_until;
        if (!news && (finished >= track.watch_until || state_.lost)) {
            track.demand.wait(lock);
            continue;
        }
        const LeaveToCallDown leave;
        if (!leave) return;
        if (news) {
            track.reported_until = finished;
            on_progress_(lock);
        } else if (await(lock, *track.markers.front(), slice_ns) < VK_SUCCESS) {
            sleep_on(track.demand, lock, millisecond_ns);  // The driver was short of memory; try again.
        }
    }
}

}  // namespace signalbox::emulation
