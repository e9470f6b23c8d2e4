// Calls on a queue, other than the debug ones.
#include <array>

#include "entry/decode.h"
#include "entry/hooks.h"
#include "entry/queue_lock.h"
#include "entry/registry.h"

namespace signalbox {
namespace {

// Holds the decoded form of a call with up to some hundreds of semaphores.
struct alignas(8) DecodeBuffer {
    std::array<std::byte, 8192> bytes;
};

// Out of line, so that a repeat does not pay for its frame.
template <Call Kind, class Info>
[[gnu::noinline]] VkResult decode_and_submit(Device& device, uint32_t queue, uint32_t count, const Info* infos,
                                             VkFence fence, Tracker* tracker) {
    if (!infos && count > 0)
        return tracker ? tracker->refuse_null_batches(Kind, count) : VK_ERROR_VALIDATION_FAILED_EXT;
    DecodeBuffer buffer;
    Arena arena(buffer.bytes);
    const Submission submission = decode(arena, queue, infos, count, fence);
    return tracker ? tracker->submit(submission, arena) : device.driver->submit(submission);
}

template <Call Kind, class Info>
VkResult pass_repeat_down(Device& device, uint32_t queue, VkQueue handle, const Info* info) try {
    if (!device.submits_unchanged) return decode_and_submit<Kind>(device, queue, 1, info, VK_NULL_HANDLE, nullptr);
    if constexpr (Kind == Call::submit) {
        return device.vk.QueueSubmit(handle, 1, info, VK_NULL_HANDLE);
    } else {
        return device.vk.QueueSubmit2(handle, 1, info, VK_NULL_HANDLE);
    }
} catch (const std::exception&) {
    return VK_ERROR_OUT_OF_HOST_MEMORY;  // The repeat must still be withdrawn.
}

template <Call Kind, class Info>
VKAPI_ATTR VkResult VKAPI_CALL submit(VkQueue handle, uint32_t count, const Info* infos, VkFence fence) {
    blocking_call_site = __builtin_return_address(0);
    return with_queue(call_name(Kind), handle, [=](Device& device, uint32_t queue) {
        Tracker* tracker = device.tracker.get();
        if constexpr (Kind != Call::bind_sparse) {
            if (tracker && count == 1 && infos && !fence && tracker->stage_repeat(Kind, queue, *infos))
                return tracker->conclude_repeat(pass_repeat_down<Kind>(device, queue, handle, infos));
        }
        return decode_and_submit<Kind>(device, queue, count, infos, fence, tracker);
    });
}

VKAPI_ATTR VkResult VKAPI_CALL present(VkQueue handle, const VkPresentInfoKHR* info) {
    blocking_call_site = __builtin_return_address(0);
    return with_queue(call_name(Call::present), handle, [&](Device& device, uint32_t queue) {
        if (!info)
            return device.tracker ? device.tracker->refuse_null_batches(Call::present, 1)
                                  : VK_ERROR_VALIDATION_FAILED_EXT;
        DecodeBuffer buffer;
        Arena arena(buffer.bytes);
        const Submission submission = decode(arena, queue, *info);
        return device.tracker ? device.tracker->submit(submission, arena) : device.driver->submit(submission);
    });
}

VKAPI_ATTR VkResult VKAPI_CALL wait_queue_idle(VkQueue handle) {
    blocking_call_site = __builtin_return_address(0);
    return with_queue("vkQueueWaitIdle", handle, [&](Device& device, uint32_t queue) {
        return device.tracker ? device.tracker->wait_queue_idle(queue) : device.driver->wait_queue_idle(queue);
    });
}

// The layer has no interest in the rest, but must keep them apart from its own use of the queue.

VKAPI_ATTR VkResult VKAPI_CALL set_performance_configuration(VkQueue handle,
                                                             VkPerformanceConfigurationINTEL configuration) {
    return with_queue("vkQueueSetPerformanceConfigurationINTEL", handle, [&](Device& device, uint32_t queue) {
        const QueueLock lock(*device.driver, queue);
        return device.vk.QueueSetPerformanceConfigurationINTEL(handle, configuration);
    });
}

VKAPI_ATTR void VKAPI_CALL get_checkpoints(VkQueue handle, uint32_t* count, VkCheckpointDataNV* data) {
    with_locked_queue("vkGetQueueCheckpointDataNV", handle,
                      [&](Device& device, uint32_t) { device.vk.GetQueueCheckpointDataNV(handle, count, data); });
}

VKAPI_ATTR void VKAPI_CALL get_checkpoints2(VkQueue handle, uint32_t* count, VkCheckpointData2NV* data) {
    with_locked_queue("vkGetQueueCheckpointData2NV", handle,
                      [&](Device& device, uint32_t) { device.vk.GetQueueCheckpointData2NV(handle, count, data); });
}

VKAPI_ATTR void VKAPI_CALL notify_out_of_band(VkQueue handle, const void* info) {
    with_locked_queue("vkQueueNotifyOutOfBandNV", handle,
                      [&](Device& device, uint32_t) { device.vk.QueueNotifyOutOfBandNV(handle, info); });
}

}  // namespace

std::span<const Hook> queue_hooks() {
    static const std::array hooks{
        Hook("vkQueueSubmit", submit<Call::submit, VkSubmitInfo>),
        Hook("vkQueueSubmit2", submit<Call::submit2, VkSubmitInfo2>),
        Hook("vkQueueSubmit2KHR", submit<Call::submit2, VkSubmitInfo2>),
        Hook("vkQueueBindSparse", submit<Call::bind_sparse, VkBindSparseInfo>),
        Hook("vkQueuePresentKHR", present),
        Hook("vkQueueWaitIdle", wait_queue_idle),
        Hook("vkQueueSetPerformanceConfigurationINTEL", set_performance_configuration),
        Hook("vkGetQueueCheckpointDataNV", get_checkpoints),
        Hook("vkGetQueueCheckpointData2NV", get_checkpoints2),
        Hook("vkQueueNotifyOutOfBandNV", notify_out_of_band),
    };
    return hooks;
}

}  // namespace signalbox
