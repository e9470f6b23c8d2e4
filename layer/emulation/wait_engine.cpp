#include "emulation/wait_engine.h"

namespace signalbox::emulation {
namespace {

WaitCondition one_of(const WaitCondition& condition, uint32_t index) {
    if (condition.on_fences()) return {.count = 1, .fences = condition.fences + index};
    return {.count = 1, .semaphores = condition.semaphores + index, .values = condition.values + index};
}

}  // namespace

VkResult WaitEngine::fence_status(Fence& fence) {
    switch (fence.status) {
        case Fence::Status::signalled:
            return VK_SUCCESS;
        case Fence::Status::marking:
            return fence.marker && completion_.poll(*fence.marker) ? VK_SUCCESS : VK_NOT_READY;
        case Fence::Status::ask_driver:
            return state_.noting_loss(state_.vk.GetFenceStatus(state_.vk.device, fence.handle));
        default:
            return VK_NOT_READY;
    }
}

WaitEngine::Obstacle WaitEngine::examine(const WaitCondition& condition, uint32_t index) {
    const WaitCondition::Item item = condition[index];
    if (condition.on_fences()) {
        Fence* fence = state_.fences.find(item.handle);
        if (!fence) return {VK_ERROR_VALIDATION_FAILED_EXT};
        const VkResult status = fence_status(*fence);
        return {status, fence->marker, true, fence->status == Fence::Status::ask_driver};
    }
    Semaphore* timeline = state_.semaphores.find(item.handle);
    if (!timeline || !timeline->timeline) return {VK_ERROR_VALIDATION_FAILED_EXT};
    if (timeline->counter >= item.value) return {VK_SUCCESS};
    const Semaphore::Signal* signal = timeline->signal_reaching(item.value);
    if (!signal) return {};
    // A higher signal leaves room for another to get there first.
    const Obstacle obstacle{VK_NOT_READY, signal->marker, signal->value == item.value};
    if (completion_.poll(*obstacle.marker)) return {VK_SUCCESS};
    return obstacle;
}

VkResult WaitEngine::wait_in_driver(Lock& lock, const WaitCondition& condition, uint64_t timeout) {
    lock.unlock();
    const VkResult result = state_.vk.WaitForFences(state_.vk.device, condition.count, condition.fences, VK_FALSE,
                                                    std::min(timeout, longest_sleep_ns));
    lock.lock();
    return state_.noting_loss(result);
}

void WaitEngine::sleep(Lock& lock, const WaitCondition& condition, uint64_t timeout) {
    std::condition_variable alarm;
    std::array<Sleepers::Node, inline_wait_objects + 1> nodes;
    size_t used = 0;
    const auto subscribe = [&](Sleepers& sleepers, uint64_t value) {
        nodes[used] = {&alarm, value, nullptr, nullptr};
        sleepers.add(nodes[used++]);
    };
    subscribe(state_.all_sleepers, 0);
    const bool broad = condition.count > inline_wait_objects;
    if (broad) subscribe(state_.broad_sleepers, 0);

    // References keep each object's list alive, should a wrong program destroy it meanwhile.
    std::array<Ref<Semaphore>, inline_wait_objects> timelines;
    std::array<Ref<Fence>, inline_wait_objects> fences;
    bool met = state_.lost;
    if (broad) ++state_.broad_interest;
    for (uint32_t i = 0; i < condition.count; ++i) {
        const WaitCondition::Item item = condition[i];
        if (condition.on_fences()) {
            Fence* fence = state_.fences.find(item.handle);
            met |= fence->status == Fence::Status::signalled;  // Polling a later fence can retire an earlier one.
            if (broad) continue;
            fences[i] = fence;
            subscribe(fence->sleepers, 0);
            continue;
        }
        Semaphore* timeline = state_.semaphores.find(item.handle);
        if (!broad) {
            timelines[i] = timeline;
            subscribe(timeline->sleepers, item.value);
            ++timeline->interest;
        }
        met |= timeline->counter >= item.value;  // A host signal takes no lock unless it sees our interest.
    }

    const bool quiet = !met && sleep_on(alarm, lock, timeout);

    if (broad) --state_.broad_interest;
    for (size_t i = 0; i < used; ++i) Sleepers::remove(nodes[i]);
    for (const Ref<Semaphore>& timeline : timelines) {
        if (timeline) --timeline->interest;
    }
    if (quiet) completion_.probe_for_loss();
}

VkResult WaitEngine::wait_for_any(Lock& lock, const WaitCondition& condition, const Deadline& deadline) {
    for (;;) {
        Obstacle obstacle;
        uint32_t driver_only = 0;
        uint32_t in_driver = 0;
        for (uint32_t i = 0; i < condition.count; ++i) {
            obstacle = examine(condition, i);
            if (obstacle.status != VK_NOT_READY) return obstacle.status;
            driver_only += obstacle.driver_only ? 1 : 0;
            in_driver += obstacle.driver_only || obstacle.marker ? 1 : 0;
        }
        const uint64_t timeout = deadline.remaining_ns();
        if (state_.lost) return scheduler_.lost_result(lock);
        if (timeout == 0) return VK_TIMEOUT;

        if (condition.count == 1 && obstacle.marker && obstacle.only_marker) {
            // Another thread may reset a fence as soon as it is signalled, so success is not examined again.
            const VkResult result = completion_.await(lock, *obstacle.marker, timeout);
            if (result != VK_TIMEOUT) return result;
        } else if (driver_only > 0 && in_driver == condition.count) {
            if (const VkResult result = wait_in_driver(lock, condition, timeout); result != VK_TIMEOUT) return result;
        } else {
            // No thread can wait on the driver's own fences for us: the application may destroy them at any time.
            bool watched = driver_only == 0;
            for (uint32_t i = 0; i < condition.count && in_driver > 0; ++i) {
                obstacle = examine(condition, i);
                if (obstacle.status != VK_NOT_READY) return obstacle.status;
                if (obstacle.marker) watched &= completion_.watch(*obstacle.marker);
            }
            sleep(lock, condition, watched ? timeout : std::min(timeout, millisecond_ns));
        }
    }
}

VkResult WaitEngine::wait(const WaitCondition& condition, uint64_t timeout) {
    const Deadline deadline(timeout);
    Lock lock(state_.mutex);
    if (condition.any && condition.count > 1) return wait_for_any(lock, condition, deadline);
    for (uint32_t i = 0; i < condition.count; ++i) {
        if (const VkResult result = wait_for_any(lock, one_of(condition, i), deadline)) return result;
    }
    return VK_SUCCESS;
}

}  // namespace signalbox::emulation
