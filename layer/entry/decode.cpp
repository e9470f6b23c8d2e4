#include "entry/decode.h"

#include "support/chain.h"

namespace signalbox {
namespace {

template <class T>
std::span<const T> array_of(const T* elements, uint32_t count) {
    return {elements, elements ? count : 0};
}

bool is_there(const void* elements, uint32_t count) {
    return elements || count == 0;
}

// The arrays that Vulkan runs beside a list of semaphores. Any may be short or missing.
struct Columns {
    std::span<const uint64_t> values;
    std::span<const VkPipelineStageFlags> stages;
    std::span<const uint32_t> device_indices;
};

std::span<const SemaphoreOp> decode_list(Arena& arena, std::span<const VkSemaphore> handles, const Columns& columns) {
    const std::span<SemaphoreOp> ops = arena.array<SemaphoreOp>(handles.size());
    for (size_t i = 0; i < ops.size(); ++i) {
        ops[i] = {handles[i], i < columns.values.size() ? columns.values[i] : 0,
                  i < columns.stages.size() ? columns.stages[i] : VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                  i < columns.device_indices.size() ? columns.device_indices[i] : 0};
    }
    return ops;
}

std::span<const SemaphoreOp> decode_list(Arena& arena, std::span<const VkSemaphoreSubmitInfo> infos) {
    const std::span<SemaphoreOp> ops = arena.array<SemaphoreOp>(infos.size());
    for (size_t i = 0; i < ops.size(); ++i)
        ops[i] = {infos[i].semaphore, infos[i].value, infos[i].stageMask, infos[i].deviceIndex};
    return ops;
}

template <class Info>
Batch decode_batch(Arena& arena, const Info& info) {
    Batch batch{.info = &info};
    Columns waits;
    Columns signals;
    batch.readable = is_there(info.pWaitSemaphores, info.waitSemaphoreCount) &&
                     is_there(info.pSignalSemaphores, info.signalSemaphoreCount);
    batch.values =
        find_in_chain<VkTimelineSemaphoreSubmitInfo>(info.pNext, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
    if (batch.values) {
        waits.values = array_of(batch.values->pWaitSemaphoreValues, batch.values->waitSemaphoreValueCount);
        signals.values = array_of(batch.values->pSignalSemaphoreValues, batch.values->signalSemaphoreValueCount);
    }
    if constexpr (std::is_same_v<Info, VkSubmitInfo>) {
        batch.command_buffer_count = info.commandBufferCount;
        batch.readable &= is_there(info.pWaitDstStageMask, info.waitSemaphoreCount) &&
                          is_there(info.pCommandBuffers, info.commandBufferCount);
        waits.stages = array_of(info.pWaitDstStageMask, info.waitSemaphoreCount);
        batch.device_group =
            find_in_chain<VkDeviceGroupSubmitInfo>(info.pNext, VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO);
        if (const VkDeviceGroupSubmitInfo* group = batch.device_group) {
            waits.device_indices = array_of(group->pWaitSemaphoreDeviceIndices, group->waitSemaphoreCount);
            signals.device_indices = array_of(group->pSignalSemaphoreDeviceIndices, group->signalSemaphoreCount);
        }
    }
    batch.waits = decode_list(arena, array_of(info.pWaitSemaphores, info.waitSemaphoreCount), waits);
    batch.signals = decode_list(arena, array_of(info.pSignalSemaphores, info.signalSemaphoreCount), signals);
    return batch;
}

Batch decode_batch(Arena& arena, const VkSubmitInfo2& info) {
    return {.waits = decode_list(arena, array_of(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount)),
            .signals = decode_list(arena, array_of(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount)),
            .info = &info,
            .command_buffer_count = info.commandBufferInfoCount,
            .readable = is_there(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount) &&
                        is_there(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount) &&
                        is_there(info.pCommandBufferInfos, info.commandBufferInfoCount)};
}

template <class Info>
Submission decode_call(Arena& arena, Call call, uint32_t queue, const Info* infos, uint32_t count,
                       const VkFence& fence) {
    const std::span<Batch> batches = arena.array<Batch>(count);
    for (uint32_t i = 0; i < count; ++i) std::construct_at(&batches[i], decode_batch(arena, infos[i]));
    return {call, queue, batches, infos, {&fence, fence ? 1U : 0U}};
}

}  // namespace

Submission decode(Arena& arena, uint32_t queue, const VkSubmitInfo* infos, uint32_t count, const VkFence& fence) {
    return decode_call(arena, Call::submit, queue, infos, count, fence);
}

Submission decode(Arena& arena, uint32_t queue, const VkSubmitInfo2* infos, uint32_t count, const VkFence& fence) {
    return decode_call(arena, Call::submit2, queue, infos, count, fence);
}

Submission decode(Arena& arena, uint32_t queue, const VkBindSparseInfo* infos, uint32_t count, const VkFence& fence) {
    return decode_call(arena, Call::bind_sparse, queue, infos, count, fence);
}

Submission decode(Arena& arena, uint32_t queue, const VkPresentInfoKHR& info) {
    const Batch batch{.waits = decode_list(arena, array_of(info.pWaitSemaphores, info.waitSemaphoreCount), {}),
                      .info = &info,
                      .readable = is_there(info.pWaitSemaphores, info.waitSemaphoreCount)};
    const auto* chained =
        find_in_chain<VkSwapchainPresentFenceInfoEXT>(info.pNext, VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT);
    const std::span<const VkFence> given =
        chained ? array_of(chained->pFences, chained->swapchainCount) : std::span<const VkFence>();
    const std::span<VkFence> fences = arena.array<VkFence>(given.size());
    size_t count = 0;
    for (VkFence fence : given) {
        if (fence) fences[count++] = fence;
    }
    return {Call::present, queue, {arena.copy(&batch), 1}, &info, fences.first(count)};
}

}  // namespace signalbox
