#include "emulation/wait_engine.h"

#include <array>

namespace signalbox::emulation {
namespace {

WaitCondition one_of(const WaitCondition& condition, uint32_t index) {
    if (condition.on_fences()) return {.count = 1, .fences = condition.fences + index};
    return {.count = 1, .semaphores = condition.semaphores + index, .values = condition.values + index};
}

}  // namespace

WaitEngine::Obstacle WaitEngine::examine(const WaitCondition& condition, uint32_t index) {
    const WaitCondition::Item item = condition[index];
    if (condition.on_fences()) {
        Fence* fence = state_.fences.find(item.handle);
        if (!fence || fence->stage() == Fence::Stage::withdrawn) return {VK_ERROR_VALIDATION_FAILED_EXT};
        const VkResult status = completion_.status(*fence);
        return {status, fence->marker(), true, fence->driver_knows_best()};
    }
    Semaphore* timeline = state_.find_timeline(handle_from_bits<VkSemaphore>(item.handle));
    if (!timeline) return {VK_ERROR_VALIDATION_FAILED_EXT};
    if (timeline->counter >= item.value) return {VK_SUCCESS};
    const Semaphore::Signal* signal = timeline->signal_reaching(item.value);
    if (!signal) return {};
    // A higher signal leaves room for another to get there first.
    const Obstacle obstacle{VK_NOT_READY, signal->marker, signal->lowest <= item.value};
    if (completion_.poll(*obstacle.marker)) return {VK_SUCCESS};
    return obstacle;
}

VkResult WaitEngine::wait_in_driver(Lock& lock, const WaitCondition& condition, uint64_t timeout) {
    std::array<Ref<Fence>, inline_wait_objects> fences;
    for (uint32_t i = 0; i < condition.count; ++i) {
        fences[i] = state_.fences.find(condition.fences[i]);
        if (!fences[i]) return VK_ERROR_VALIDATION_FAILED_EXT;
    }
    return completion_.await_any(lock, {fences.data(), condition.count}, timeout);
}

// VK_NOT_READY unless something that woke it has settled the wait.
VkResult WaitEngine::sleep(Lock& lock, const WaitCondition& condition, uint64_t timeout) {
    Sleepers::Alarm alarm;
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
            // Polling a later fence can retire an earlier one.
            met |= !fence || fence->stage() == Fence::Stage::signalled;
            if (broad || !fence) continue;
            fences[i] = fence;
            subscribe(fence->sleepers, 0);
            continue;
        }
        Semaphore* timeline = state_.semaphores.find(item.handle);
        if (timeline && !broad) {
            timelines[i] = timeline;
            subscribe(timeline->sleepers, item.value);
            ++timeline->interest;
        }
        met |= !timeline || timeline->counter >= item.value;  // A host signal takes no lock unless it sees interest.
    }

    const bool quiet = !met && sleep_on(alarm.bell, lock, Scheduler::nap(timeout));

    if (broad) --state_.broad_interest;
    for (size_t i = 0; i < used; ++i) Sleepers::remove(nodes[i]);
    for (const Ref<Semaphore>& timeline : timelines) {
        if (timeline) --timeline->interest;
    }
    if (quiet) scheduler_.look_around(lock);
    return alarm.verdict;
}

VkResult WaitEngine::wait_for_any(Lock& lock, const WaitCondition& condition, const Deadline& deadline) {
    for (;;) {
        scheduler_.stand_in(lock);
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
        if (state_.lost) return completion_.lost_result(lock);
        if (timeout == 0) return VK_TIMEOUT;

        if (condition.count == 1 && obstacle.marker && obstacle.only_marker) {
            // Another thread may reset a fence as soon as it is signalled, so success is not examined again.
            const VkResult result = completion_.await(lock, *obstacle.marker, timeout);
            if (result != VK_TIMEOUT) return result;
        } else if (driver_only > 0 && in_driver == condition.count && condition.count <= inline_wait_objects) {
            if (const VkResult result = wait_in_driver(lock, condition, timeout); result != VK_TIMEOUT) return result;
        } else {
            // No thread can wait on the driver's own fences for us: the application may destroy them at any time.
            for (uint32_t i = 0; i < condition.count && in_driver > 0; ++i) {
                obstacle = examine(condition, i);
                if (obstacle.status != VK_NOT_READY) return obstacle.status;
                if (obstacle.marker) Completion::watch(*obstacle.marker);
            }
            const VkResult verdict =
                sleep(lock, condition, driver_only == 0 ? timeout : std::min(timeout, millisecond_ns));
            if (verdict != VK_NOT_READY) return verdict;
        }
    }
}

VkResult WaitEngine::wait_locked(const WaitCondition& condition, uint64_t timeout) {
    const Deadline deadline(timeout);
    Lock lock(state_.mutex);
    if (condition.any && condition.count > 1) return wait_for_any(lock, condition, deadline);
    for (uint32_t i = 0; i < condition.count; ++i) {
        if (const VkResult result = wait_for_any(lock, one_of(condition, i), deadline)) return result;
    }
    return VK_SUCCESS;
}

}  // namespace signalbox::emulation
