// Calls on a queue, other than its idle and the debug ones.
#include <array>

#include "entry/decode.h"
#include "entry/hooks.h"
#include "entry/queue_lock.h"
#include "entry/registry.h"
#include "entry/submit.h"
#include "rules/submit_rules.h"

namespace signalbox {
namespace {

// Holds the decoded form of a call with up to some hundreds of semaphores.
struct alignas(8) DecodeBuffer {
    std::array<std::byte, 8192> bytes;
};

VkResult refuse_null_batches(Device& device, Call call, uint32_t count) {
    if (!device.tracker) return refused;
    Verdict verdict(call_name(call));
    rules::report_null_batches(verdict, call, count);
    device.tracker->deliver(verdict);
    return refused;
}

template <class Decode>
VkResult decode_and_submit(Call call, VkQueue handle, const void* infos, uint32_t count, Decode decode_call) {
    return with_queue(call_name(call), handle, [&](Device& device, uint32_t queue) {
        if (!infos && count > 0) return refuse_null_batches(device, call, count);
        DecodeBuffer buffer;
        Arena arena(buffer.bytes);
        const Submission submission = decode_call(arena, queue);
        return device.tracker ? submit_tracked(*device.tracker, submission, arena) : device.driver->submit(submission);
    });
}

template <Call Kind, class Info>
VKAPI_ATTR VkResult VKAPI_CALL submit(VkQueue handle, uint32_t count, const Info* infos, VkFence fence) {
    note_call_site();
    return decode_and_submit(Kind, handle, infos, count,
                             [&](Arena& arena, uint32_t queue) { return decode(arena, queue, infos, count, fence); });
}

VKAPI_ATTR VkResult VKAPI_CALL present(VkQueue handle, const VkPresentInfoKHR* info) {
    note_call_site();
    return decode_and_submit(Call::present, handle, info, 1,
                             [&](Arena& arena, uint32_t queue) { return decode(arena, queue, *info); });
}

// The layer has no interest in the rest, but must keep them apart from its own use of the queue.

VKAPI_ATTR VkResult VKAPI_CALL set_performance_configuration(VkQueue handle,
                                                             VkPerformanceConfigurationINTEL configuration) {
    VkResult result = refused;
    static constexpr ThreadedCall call = threaded_call("vkQueueSetPerformanceConfigurationINTEL");
    with_locked_queue(call, handle, [&](Device& device, uint32_t) {
        result = device.vk.QueueSetPerformanceConfigurationINTEL(handle, configuration);
    });
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL set_performance_hint(VkQueue handle, const void* info) {
    VkResult result = refused;
    static constexpr ThreadedCall call = threaded_call("vkQueueSetPerfHintQCOM");
    with_locked_queue(call, handle,
                      [&](Device& device, uint32_t) { result = device.vk.QueueSetPerfHintQCOM(handle, info); });
    return result;
}

VKAPI_ATTR void VKAPI_CALL notify_out_of_band_legacy(VkQueue handle, uint32_t type) {
    static constexpr ThreadedCall call = threaded_call("vkQueueNotifyOutOfBandLegacyNV");
    with_locked_queue(call, handle,
                      [&](Device& device, uint32_t) { device.vk.QueueNotifyOutOfBandLegacyNV(handle, type); });
}

VKAPI_ATTR void VKAPI_CALL get_checkpoints(VkQueue handle, uint32_t* count, VkCheckpointDataNV* data) {
    static constexpr ThreadedCall call = threaded_call("vkGetQueueCheckpointDataNV");
    with_locked_queue(call, handle,
                      [&](Device& device, uint32_t) { device.vk.GetQueueCheckpointDataNV(handle, count, data); });
}

VKAPI_ATTR void VKAPI_CALL get_checkpoints2(VkQueue handle, uint32_t* count, VkCheckpointData2NV* data) {
    static constexpr ThreadedCall call = threaded_call("vkGetQueueCheckpointData2NV");
    with_locked_queue(call, handle,
                      [&](Device& device, uint32_t) { device.vk.GetQueueCheckpointData2NV(handle, count, data); });
}

VKAPI_ATTR void VKAPI_CALL notify_out_of_band(VkQueue handle, const void* info) {
    static constexpr ThreadedCall call = threaded_call("vkQueueNotifyOutOfBandNV");
    with_locked_queue(call, handle, [&](Device& device, uint32_t) { device.vk.QueueNotifyOutOfBandNV(handle, info); });
}

}  // namespace

std::span<const Hook> queue_hooks() {
    static const std::array hooks{
        Hook("vkQueueSubmit", submit<Call::submit, VkSubmitInfo>),
        Hook("vkQueueSubmit2", submit<Call::submit2, VkSubmitInfo2>),
        Hook("vkQueueSubmit2KHR", submit<Call::submit2, VkSubmitInfo2>),
        Hook("vkQueueBindSparse", submit<Call::bind_sparse, VkBindSparseInfo>),
        Hook("vkQueuePresentKHR", present),
        Hook("vkQueueSetPerformanceConfigurationINTEL", set_performance_configuration),
        Hook("vkGetQueueCheckpointDataNV", get_checkpoints),
        Hook("vkGetQueueCheckpointData2NV", get_checkpoints2),
        Hook("vkQueueNotifyOutOfBandNV", notify_out_of_band),
        Hook("vkQueueNotifyOutOfBandLegacyNV", notify_out_of_band_legacy),
        Hook("vkQueueSetPerfHintQCOM", set_performance_hint),
    };
    return hooks;
}

}  // namespace signalbox
