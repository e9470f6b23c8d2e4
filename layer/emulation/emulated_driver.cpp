#include "emulation/emulated_driver.h"

#include <algorithm>

#include "emulation/findings.h"

namespace signalbox::emulation {

EmulatedDriver::EmulatedDriver(const DeviceDispatch& vk, const DeviceTraits& traits, Reporter& reporter,
                               std::unique_ptr<FenceCalls> fence_calls, std::optional<uint64_t> shake_seed)
    : state_(vk, traits, reporter, std::move(fence_calls)),
      completion_(state_, [this](StateLock& lock) SIGNALBOX_REQUIRES(state_mutex) { scheduler_.send_ready(lock); }),
      shaker_(shake_seed ? std::make_unique<Shaker>(
                               state_, *shake_seed,
                               [this](StateLock& lock) SIGNALBOX_REQUIRES(state_mutex) { scheduler_.send_ready(lock); })
                         : nullptr),
      intake_(state_, shaker_.get()),
      scheduler_(state_, completion_, shaker_.get()),
      semaphores_(state_, completion_, scheduler_),
      fences_(state_, completion_, intake_, scheduler_),
      queue_calls_(state_, completion_, intake_, scheduler_),
      wait_engine_(state_, completion_, scheduler_) {}

VkResult EmulatedDriver::start() {
    if (const VkResult result = completion_.start()) return result;
    return shaker_ ? shaker_->start() : VK_SUCCESS;
}

VkResult EmulatedDriver::block_in(const TimedCall& call, uint64_t timeout) {
    const VkResult result = state_.lost ? VK_ERROR_DEVICE_LOST : call(timeout);
    if (result != VK_ERROR_DEVICE_LOST) return result;
    StateLock lock(state_.mutex);
    state_.mark_lost();
    return completion_.lost_result(lock);
}

bool EmulatedDriver::is_delaying(uint32_t queue) {
    const StateLock lock(state_.mutex);
    const Ring<Ref<QueuedBatch>>& backlog = state_.queues[queue].backlog;
    return !backlog.empty() && backlog.front()->due && !backlog.front()->due->passed();
}

void EmulatedDriver::lock_queue(uint32_t queue) {
    StateLock lock(state_.mutex);
    scheduler_.begin_application_call(lock, state_.queues[queue]);
}

void EmulatedDriver::unlock_queue(uint32_t queue) {
    StateLock lock(state_.mutex);
    Scheduler::end_application_call(state_.queues[queue]);
    scheduler_.send_ready(lock);
}

void EmulatedDriver::abandon_waiting_work(std::span<const UnmetWait> /*unmet*/) {
    StateLock lock(state_.mutex);
    scheduler_.drop_backlogs(lock);
}

void EmulatedDriver::shut_down() {
    const DeviceDispatch& vk = state_.vk;
    StateLock lock(state_.mutex);
    state_.stopping = true;
    completion_.stop(lock);
    if (shaker_) shaker_->stop(lock);
    const size_t dropped = scheduler_.drop_backlogs(lock);

    // The layer's own objects may be in use although all that the application knows of has finished.
    const bool in_use = std::ranges::any_of(state_.queues, [](const Queue& queue) SIGNALBOX_REQUIRES(state_mutex) {
        return !queue.submits.milestones.empty() || !queue.binds.milestones.empty() || queue.barriers.exist() ||
               !queue.unused_relays.empty() || !queue.consumed_relays.empty();
    });
    lock.unlocked([&] {
        if (in_use) vk.DeviceWaitIdle(vk.device);
        state_.peeker.stop();
    });

    for (Queue& queue : state_.queues) {
        completion_.retire_all(queue.submits);
        completion_.retire_all(queue.binds);
        state_.recycler.give_back_relays(queue.unused_relays);
        state_.recycler.give_back_relays(queue.consumed_relays);
        queue.barriers.destroy(vk, state_.allocator);
    }
    completion_.destroy_idle_fence();
    state_.recycler.destroy_all();
    if (dropped > 0 && !state_.lost) report_held_work_destroyed(state_, lock, dropped);
}

}  // namespace signalbox::emulation
