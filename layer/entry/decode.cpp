#include "entry/decode.h"

#include "api/chain.h"
#include "os/compiler.h"

namespace signalbox {
namespace {

template <class T>
std::span<const T> array_of(const T* elements, uint32_t count) {
    return {elements, elements ? count : 0};
}

bool is_there(const void* elements, uint32_t count) {
    return elements || count == 0;
}

// `values` may be short or missing, and `stages` missing.
std::span<SemaphoreOp> decode_list(Arena& arena, std::span<const VkSemaphore> handles,
                                   std::span<const uint64_t> values = {},
                                   const VkPipelineStageFlags* stages = nullptr) {
    const std::span<SemaphoreOp> ops = arena.array<SemaphoreOp>(handles.size());
    for (size_t i = 0; i < ops.size(); ++i) {
        ops[i] = {handles[i], i < values.size() ? values[i] : 0,
                  stages ? stages[i] : VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, 0};
    }
    return ops;
}

template <class T>
void set_each(std::span<SemaphoreOp> ops, T SemaphoreOp::*member, const T* given, uint32_t count) {
    for (size_t i = 0; given && i < std::min<size_t>(ops.size(), count); ++i) ops[i].*member = given[i];
}

// The structures whose arrays run parallel to the semaphores.
SIGNALBOX_NOINLINE void decode_parallel_arrays(Batch& batch, const void* chain, std::span<SemaphoreOp> waits,
                                               std::span<SemaphoreOp> signals) {
    batch.device_group = find_in_chain<VkDeviceGroupSubmitInfo>(chain, VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO);
    if (const VkDeviceGroupSubmitInfo* group = batch.device_group) {
        set_each(waits, &SemaphoreOp::device_index, group->pWaitSemaphoreDeviceIndices, group->waitSemaphoreCount);
        set_each(signals, &SemaphoreOp::device_index, group->pSignalSemaphoreDeviceIndices,
                 group->signalSemaphoreCount);
    }
    batch.d3d12_values = find_in_chain<D3d12FenceSubmitInfo>(chain, VK_STRUCTURE_TYPE_D3D12_FENCE_SUBMIT_INFO_KHR);
    if (const D3d12FenceSubmitInfo* d3d12 = batch.d3d12_values) {
        set_each(waits, &SemaphoreOp::d3d12_value, d3d12->pWaitSemaphoreValues, d3d12->waitSemaphoreValuesCount);
        set_each(signals, &SemaphoreOp::d3d12_value, d3d12->pSignalSemaphoreValues, d3d12->signalSemaphoreValuesCount);
    }
}

SIGNALBOX_NOINLINE void decode_keyed_mutexes(Batch& batch, const void* chain) {
    for (const VkStructureType type : {VK_STRUCTURE_TYPE_WIN32_KEYED_MUTEX_ACQUIRE_RELEASE_INFO_KHR,
                                       VK_STRUCTURE_TYPE_WIN32_KEYED_MUTEX_ACQUIRE_RELEASE_INFO_NV}) {
        const auto* mutexes = find_in_chain<KeyedMutexInfo>(chain, type);
        batch.acquires_keyed_mutex |= mutexes && mutexes->acquireCount > 0;
        batch.releases_keyed_mutex |= mutexes && mutexes->releaseCount > 0;
    }
}

std::span<const SemaphoreOp> decode_list(Arena& arena, std::span<const VkSemaphoreSubmitInfo> infos) {
    const std::span<SemaphoreOp> ops = arena.array<SemaphoreOp>(infos.size());
    for (size_t i = 0; i < ops.size(); ++i)
        ops[i] = {infos[i].semaphore, infos[i].value, infos[i].stageMask, infos[i].deviceIndex};
    return ops;
}

template <class Info>
Batch decode_batch(Arena& arena, const Info& info) {
    const auto* values =
        find_in_chain<VkTimelineSemaphoreSubmitInfo>(info.pNext, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
    static constexpr VkTimelineSemaphoreSubmitInfo no_values{};
    const VkTimelineSemaphoreSubmitInfo& given = values ? *values : no_values;
    const VkPipelineStageFlags* stages = nullptr;
    if constexpr (std::is_same_v<Info, VkSubmitInfo>) stages = info.pWaitDstStageMask;

    const std::span<SemaphoreOp> waits =
        decode_list(arena, array_of(info.pWaitSemaphores, info.waitSemaphoreCount),
                    array_of(given.pWaitSemaphoreValues, given.waitSemaphoreValueCount), stages);
    const std::span<SemaphoreOp> signals =
        decode_list(arena, array_of(info.pSignalSemaphores, info.signalSemaphoreCount),
                    array_of(given.pSignalSemaphoreValues, given.signalSemaphoreValueCount));
    Batch batch{.waits = waits, .signals = signals, .info = &info, .values = values};
    batch.readable = waits.size() == info.waitSemaphoreCount && signals.size() == info.signalSemaphoreCount;
    if constexpr (std::is_same_v<Info, VkSubmitInfo>) {
        batch.command_buffer_count = info.commandBufferCount;
        if (!is_there(stages, info.waitSemaphoreCount) || !is_there(info.pCommandBuffers, info.commandBufferCount))
            batch.readable = false;
        if (batch.chains_only_values()) return batch;
        decode_parallel_arrays(batch, info.pNext, waits, signals);
        decode_keyed_mutexes(batch, info.pNext);
    }
    return batch;
}

Batch decode_batch(Arena& arena, const VkSubmitInfo2& info) {
    Batch batch{.waits = decode_list(arena, array_of(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount)),
                .signals = decode_list(arena, array_of(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount)),
                .info = &info,
                .command_buffer_count = info.commandBufferInfoCount,
                .readable = is_there(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount) &&
                            is_there(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount) &&
                            is_there(info.pCommandBufferInfos, info.commandBufferInfoCount)};
    if (info.pNext) decode_keyed_mutexes(batch, info.pNext);
    return batch;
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
    const Batch batch{.waits = decode_list(arena, array_of(info.pWaitSemaphores, info.waitSemaphoreCount)),
                      .info = &info,
                      .readable = is_there(info.pWaitSemaphores, info.waitSemaphoreCount)};
    const auto* chained =
        find_in_chain<VkSwapchainPresentFenceInfoEXT>(info.pNext, VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT);
    const std::span<const VkFence> given =
        chained ? array_of(chained->pFences, std::min(chained->swapchainCount, info.swapchainCount))
                : std::span<const VkFence>();
    const std::span<VkFence> fences = arena.array<VkFence>(given.size());
    size_t count = 0;
    for (VkFence fence : given) {
        if (fence) fences[count++] = fence;
    }
    return {Call::present, queue, {arena.copy(&batch), 1}, &info, fences.first(count)};
}

}  // namespace signalbox
