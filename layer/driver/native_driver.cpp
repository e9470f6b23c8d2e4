#include "driver/native_driver.h"

#include "support/deadline.h"

namespace signalbox {

VkResult NativeDriver::submit(const Submission& submission) {
    const VkResult result = pass_down(submission);
    if (result == VK_SUCCESS) peeker_.note_submitted(submission);
    return result;
}

VkResult NativeDriver::pass_down(const Submission& submission) const {
    VkQueue queue = traits_.queues[submission.queue].handle;
    const auto count = static_cast<uint32_t>(submission.batches.size());
    const void* infos = submission.infos;
    switch (submission.call) {
        case Call::submit:
            return vk_.QueueSubmit(queue, count, static_cast<const VkSubmitInfo*>(infos), submission.fence());
        case Call::submit2:
            return vk_.QueueSubmit2(queue, count, static_cast<const VkSubmitInfo2*>(infos), submission.fence());
        case Call::bind_sparse:
            return vk_.QueueBindSparse(queue, count, static_cast<const VkBindSparseInfo*>(infos), submission.fence());
        default:
            return vk_.QueuePresentKHR(queue, static_cast<const VkPresentInfoKHR*>(infos));
    }
}

VkResult NativeDriver::wait(const WaitCondition& condition, uint64_t timeout) {
    if (condition.on_fences()) {
        return vk_.WaitForFences(vk_.device, condition.count, condition.fences, !condition.any, timeout);
    }
    if (!vk_.WaitSemaphores) return VK_ERROR_FEATURE_NOT_PRESENT;
    VkSemaphoreWaitInfo info = *condition.info;
    info.semaphoreCount = condition.count;
    info.pSemaphores = condition.semaphores;
    info.pValues = condition.values;
    return vk_.WaitSemaphores(vk_.device, &info, timeout);
}

void NativeDriver::abandon_waiting_work(std::span<const UnmetWait> unmet) {
    const Deadline deadline(second_ns);
    for (const UnmetWait& point : unmet) {
        // A host signal must not overtake one that the device has yet to make.
        const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO};
        NativeDriver::wait({.count = 1, .semaphores = &point.semaphore, .values = &point.reachable, .info = &info},
                           deadline.remaining_ns());
        uint64_t current = 0;
        if (NativeDriver::counter(point.semaphore, &current) != VK_SUCCESS || current >= point.value) continue;
        NativeDriver::signal({VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, point.semaphore, point.value});
    }
}

}  // namespace signalbox
