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
        return {status, fence->milestone(), true, fence->is_untracked()};
    }
    Semaphore* timeline = state_.find_timeline(handle_from_bits<VkSemaphore>(item.handle));
    if (!timeline) return {VK_ERROR_VALIDATION_FAILED_EXT};
    if (timeline->counter >= item.value) return {VK_SUCCESS};
    const Semaphore::Signal* signal = timeline->signal_reaching(item.value);
    if (!signal) return {};
    // If this signal is higher than the wait needs, a lower one may yet be submitted and finish first.
    const Obstacle obstacle{VK_NOT_READY, signal->milestone, signal->lowest <= item.value};
    if (completion_.poll(*obstacle.milestone)) return {VK_SUCCESS};
    return obstacle;
}

// Waits for any of those fences, 64 at a time.
VkResult WaitEngine::wait_in_driver(StateLock& lock, const WaitCondition& condition, Fences which, uint64_t timeout) {
    VkResult result = VK_TIMEOUT;
    for (uint32_t next = 0; result == VK_TIMEOUT && next < condition.count;) {
        std::array<Ref<Fence>, inline_wait_objects> fences;
        size_t count = 0;
        for (; next < condition.count && count < fences.size(); ++next) {
            Fence* fence = state_.fences.find(condition.fences[next]);
            if (!fence) return VK_ERROR_VALIDATION_FAILED_EXT;
            if (which == Fences::all || fence->is_untracked()) fences[count++] = fence;
        }
        if (count > 0) result = completion_.await_any(lock, {fences.data(), count}, timeout);
    }
    return result;
}

// Sleeps until one of the objects changes. Returns VK_NOT_READY, unless that change has decided the wait.
VkResult WaitEngine::sleep(StateLock& lock, const WaitCondition& condition, uint64_t timeout) {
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

    // These keep each object's list of sleepers alive, should a wrong program destroy the object meanwhile.
    std::array<Ref<Semaphore>, inline_wait_objects> timelines;
    std::array<Ref<Fence>, inline_wait_objects> fences;
    bool met = state_.lost;
    if (broad) ++state_.broad_waiters;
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
            ++timeline->waiters;
        }
        met |= !timeline || timeline->counter >= item.value;  // A host signal takes no lock unless it sees waiters.
    }

    const bool quiet = !met && lock.sleep_on(alarm.bell, Scheduler::sleep_limit(timeout));

    if (broad) --state_.broad_waiters;
    for (size_t i = 0; i < used; ++i) Sleepers::remove(nodes[i]);
    for (const Ref<Semaphore>& timeline : timelines) {
        if (timeline) --timeline->waiters;
    }
    if (quiet) scheduler_.check_after_timeout(lock);
    return alarm.verdict;
}

VkResult WaitEngine::wait_for_any(StateLock& lock, const WaitCondition& condition, const Deadline& deadline,
                                  bool is_query) {
    for (;;) {
        scheduler_.send_if_exiting(lock);
        Obstacle obstacle;
        uint32_t untracked = 0;
        uint32_t in_driver = 0;
        for (uint32_t i = 0; i < condition.count; ++i) {
            obstacle = examine(condition, i);
            if (obstacle.status != VK_NOT_READY) return obstacle.status;
            untracked += obstacle.untracked ? 1 : 0;
            in_driver += obstacle.untracked || obstacle.milestone ? 1 : 0;
        }
        const uint64_t timeout = state_.lost ? 0 : deadline.remaining_ns();
        const bool driver_can_wait =
            untracked > 0 && in_driver == condition.count && condition.count <= inline_wait_objects;
        if (untracked > 0 && (timeout == 0 || !driver_can_wait)) {
            // A timeout of zero blocks on some drivers, so only the application's own is passed on.
            const uint64_t shortest_timeout = is_query ? 0 : 1;
            const VkResult result = wait_in_driver(lock, condition, Fences::untracked, shortest_timeout);
            if (result != VK_TIMEOUT && result != VK_ERROR_DEVICE_LOST) return result;
        }
        if (state_.lost) return completion_.lost_result(lock);
        if (timeout == 0) return VK_TIMEOUT;

        if (condition.count == 1 && obstacle.milestone && obstacle.only_milestone) {
            // Another thread may reset a fence as soon as it is signalled, so success is not examined again.
            const VkResult result = completion_.await(lock, *obstacle.milestone, timeout);
            if (result != VK_TIMEOUT) return result;
        } else if (driver_can_wait) {
            const VkResult result = wait_in_driver(lock, condition, Fences::all, timeout);
            if (result == VK_TIMEOUT ? deadline.passed() : result != VK_ERROR_DEVICE_LOST) return result;
        } else {
            // A watcher cannot wait for an untracked fence, which the application may destroy at any time. So those are
            // asked about again after a millisecond.
            for (uint32_t i = 0; i < condition.count && in_driver > 0; ++i) {
                obstacle = examine(condition, i);
                if (obstacle.status != VK_NOT_READY) return obstacle.status;
                if (obstacle.milestone) Completion::watch(*obstacle.milestone);
            }
            const VkResult verdict =
                sleep(lock, condition, untracked == 0 ? timeout : std::min(timeout, millisecond_ns));
            if (verdict != VK_NOT_READY) return verdict;
        }
    }
}

VkResult WaitEngine::wait_locked(const WaitCondition& condition, uint64_t timeout) {
    const Deadline deadline(timeout);
    StateLock lock(state_.mutex);
    if (condition.any && condition.count > 1) return wait_for_any(lock, condition, deadline, timeout == 0);
    for (uint32_t i = 0; i < condition.count; ++i) {
        if (const VkResult result = wait_for_any(lock, one_of(condition, i), deadline, timeout == 0)) return result;
    }
    return VK_SUCCESS;
}

}  // namespace signalbox::emulation
