#include "driver/fence_calls.h"

#include <thread>

#include "support/deadline.h"

namespace signalbox {

// The driver signals a fence after the first batch or command buffer of its call, so it gets a call of its own.
VkResult OldLavapipeFenceCalls::submit(VkQueue queue, std::span<const VkSubmitInfo> batches, VkFence fence) const {
    if (!fence || (batches.size() == 1 && batches[0].commandBufferCount <= 1)) {
        return FenceCalls::submit(queue, batches, fence);
    }
    if (const VkResult result = FenceCalls::submit(queue, batches, VK_NULL_HANDLE)) return result;
    // With no batch at all, the fence would overtake the work. And any other error would say that nothing has changed.
    const VkSubmitInfo empty{VK_STRUCTURE_TYPE_SUBMIT_INFO};
    return FenceCalls::submit(queue, {&empty, 1}, fence) == VK_SUCCESS ? VK_SUCCESS : VK_ERROR_DEVICE_LOST;
}

// The driver would wait for later work too, and polls all the while.
VkResult OldLavapipeFenceCalls::wait_for_any(std::span<const VkFence> fences, uint64_t timeout) const {
    const Deadline deadline(timeout);
    for (uint64_t pause = 10'000;; pause = std::min(pause + pause / 4, 2 * millisecond_ns)) {
        for (VkFence fence : fences) {
            if (const VkResult status = vk.GetFenceStatus(vk.device, fence); status != VK_NOT_READY) return status;
        }
        if (deadline.passed()) return VK_TIMEOUT;
        std::this_thread::sleep_for(std::chrono::nanoseconds(std::min(pause, deadline.remaining_ns())));
    }
}

}  // namespace signalbox
