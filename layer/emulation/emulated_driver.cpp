#include "emulation/emulated_driver.h"

#include "support/concat.h"

namespace signalbox::emulation {

EmulatedDriver::EmulatedDriver(const DeviceDispatch& vk, const DeviceTraits& traits, Reporter& reporter,
                               std::optional<uint64_t> shake_seed)
    : state_(vk, traits, reporter),
      completion_(state_, [this](Lock& lock) { scheduler_.pump(lock); }),
      scheduler_(state_, completion_, shake_seed),
      wait_engine_(state_, completion_, scheduler_) {}

VkResult EmulatedDriver::submit(const Submission& submission) {
    return submission.call == Call::present ? scheduler_.present(submission) : scheduler_.submit(submission);
}

VkResult EmulatedDriver::wait_queue_idle(uint32_t queue) {
    return scheduler_.wait_idle({&state_.queues[queue], 1}, false);
}

VkResult EmulatedDriver::wait_device_idle() {
    return scheduler_.wait_idle(state_.queues, true);
}

VkResult EmulatedDriver::block_in(const TimedCall& call, uint64_t timeout) {
    const VkResult result = state_.lost ? VK_ERROR_DEVICE_LOST : call(timeout);
    if (result != VK_ERROR_DEVICE_LOST) return result;
    Lock lock(state_.mutex);
    state_.mark_lost();
    return scheduler_.lost_result(lock);
}

void EmulatedDriver::lock_queue(uint32_t queue) {
    Lock lock(state_.mutex);
    scheduler_.claim(lock, state_.queues[queue]);
}

void EmulatedDriver::unlock_queue(uint32_t queue) {
    Lock lock(state_.mutex);
    scheduler_.unclaim(lock, state_.queues[queue]);
}

void EmulatedDriver::abandon_waiting_work(std::span<const UnmetWait> /*unmet*/) {
    Lock lock(state_.mutex);
    scheduler_.drop_held(lock);
}

void EmulatedDriver::shut_down() {
    const DeviceDispatch& vk = state_.vk;
    Lock lock(state_.mutex);
    scheduler_.stop(lock);
    completion_.stop(lock);
    const size_t dropped = scheduler_.drop_held(lock);
    lock.unlock();

    // The layer's own objects may be in use although all that the application knows of has finished.
    const bool in_use = std::ranges::any_of(state_.queues, [](const Queue& queue) {
        return !queue.submits.markers.empty() || !queue.binds.markers.empty() || queue.barrier.exists() ||
               !queue.stray_edges.empty();
    });
    if (in_use) vk.DeviceWaitIdle(vk.device);

    lock.lock();
    for (Queue& queue : state_.queues) {
        completion_.retire_all(queue.submits);
        completion_.retire_all(queue.binds);
        for (VkSemaphore edge : queue.stray_edges) vk.DestroySemaphore(vk.device, edge, nullptr);
        queue.barrier.destroy(vk);
    }
    completion_.destroy_probe();
    state_.recycler.destroy_all();
    lock.unlock();

    if (dropped == 0 || state_.lost) return;
    state_.reporter.report({"SIGNALBOX-emulation-held-work-destroyed",
                            Severity::error,
                            concat("vkDestroyDevice: ", dropped, dropped == 1 ? " batch is" : " batches are",
                                   " still held, waiting for signals that never came, and will never run. Signal what "
                                   "they wait for and call vkDeviceWaitIdle before destroying the device."),
                            {{VK_OBJECT_TYPE_DEVICE, handle_bits(vk.device), {}}}});
}

}  // namespace signalbox::emulation
