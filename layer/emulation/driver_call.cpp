#include "emulation/driver_call.h"

#include <algorithm>

#include "api/chain.h"

namespace signalbox::emulation {
namespace {

using Op = DriverCall::Op;
using Ops = DriverCall::Ops;

template <class Element, class Convert>
const Element* convert(Arena& scratch, Ops ops, Convert convert_one) {
    if (ops.empty()) return nullptr;
    const std::span<Element> converted = scratch.array<Element>(ops.size());
    std::ranges::transform(ops, converted.begin(), convert_one);
    return converted.data();
}

template <class Info>
void set_semaphores(Info& info, Arena& scratch, Ops waits, Ops signals) {
    const auto handle = [](const Op& use) { return use.op.handle; };
    info.waitSemaphoreCount = static_cast<uint32_t>(waits.size());
    info.pWaitSemaphores = convert<VkSemaphore>(scratch, waits, handle);
    info.signalSemaphoreCount = static_cast<uint32_t>(signals.size());
    info.pSignalSemaphores = convert<VkSemaphore>(scratch, signals, handle);
}

// The device indices and the D3D12 values run parallel to the semaphores, and those have changed.
void set_device_indices(const void* owned_chain, Arena& scratch, Ops waits, Ops signals) {
    auto* group = find_in_output_chain<VkDeviceGroupSubmitInfo>(const_cast<void*>(owned_chain),
                                                                VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO);
    if (!group) return;
    const auto index = [](const Op& use) { return use.op.device_index; };
    group->waitSemaphoreCount = static_cast<uint32_t>(waits.size());
    group->pWaitSemaphoreDeviceIndices = convert<uint32_t>(scratch, waits, index);
    group->signalSemaphoreCount = static_cast<uint32_t>(signals.size());
    group->pSignalSemaphoreDeviceIndices = convert<uint32_t>(scratch, signals, index);
}

void set_d3d12_values(const void* owned_chain, Arena& scratch, Ops waits, Ops signals) {
    auto* d3d12 = find_in_output_chain<D3d12FenceSubmitInfo>(const_cast<void*>(owned_chain),
                                                             VK_STRUCTURE_TYPE_D3D12_FENCE_SUBMIT_INFO_KHR);
    if (!d3d12) return;
    const auto value = [](const Op& use) { return use.op.d3d12_value; };
    d3d12->waitSemaphoreValuesCount = static_cast<uint32_t>(waits.size());
    d3d12->pWaitSemaphoreValues = convert<uint64_t>(scratch, waits, value);
    d3d12->signalSemaphoreValuesCount = static_cast<uint32_t>(signals.size());
    d3d12->pSignalSemaphoreValues = convert<uint64_t>(scratch, signals, value);
}

template <class Element>
const Element* prepend(Arena& scratch, const Element& first, const void* rest, uint32_t total) {
    const std::span<Element> joined = scratch.array<Element>(total);
    joined[0] = first;
    if (rest) std::copy_n(static_cast<const Element*>(rest), total - 1, joined.begin() + 1);
    return joined.data();
}

const VkSemaphoreSubmitInfo* semaphore_infos(Arena& scratch, Ops ops) {
    return convert<VkSemaphoreSubmitInfo>(scratch, ops, [](const Op& use) {
        return VkSemaphoreSubmitInfo{
            VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, use.chain, use.op.handle, 0, use.op.stages, use.op.device_index};
    });
}

}  // namespace

DriverCall::DriverCall(Arena& scratch, Call call, size_t most_batches) : scratch_(scratch), call_(call) {
    if (call == Call::submit) infos_.submits = scratch.array<VkSubmitInfo>(most_batches).data();
    if (call == Call::submit2) infos_.submits2 = scratch.array<VkSubmitInfo2>(most_batches).data();
    if (call == Call::bind_sparse) infos_.binds = scratch.array<VkBindSparseInfo>(most_batches).data();
}

void DriverCall::add(const QueuedBatch* batch, Ops waits, Ops signals, VkCommandBuffer prelude) {
    const void* chain = batch ? batch->chain : nullptr;
    const void* work = batch ? batch->work : nullptr;
    const uint32_t count = (batch ? batch->command_buffer_count : 0) + (prelude ? 1 : 0);
    if (call_ == Call::submit) {
        VkSubmitInfo& info = infos_.submits[count_++] = {VK_STRUCTURE_TYPE_SUBMIT_INFO, chain};
        set_semaphores(info, scratch_, waits, signals);
        set_device_indices(chain, scratch_, waits, signals);
        set_d3d12_values(chain, scratch_, waits, signals);
        info.pWaitDstStageMask = convert<VkPipelineStageFlags>(
            scratch_, waits, [](const Op& use) { return static_cast<VkPipelineStageFlags>(use.op.stages); });
        info.commandBufferCount = count;
        info.pCommandBuffers =
            prelude ? prepend(scratch_, prelude, work, count) : static_cast<const VkCommandBuffer*>(work);
    } else if (call_ == Call::submit2) {
        const VkCommandBufferSubmitInfo first{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, prelude};
        infos_.submits2[count_++] = {
            VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
            chain,
            batch ? batch->flags : 0,
            static_cast<uint32_t>(waits.size()),
            semaphore_infos(scratch_, waits),
            count,
            prelude ? prepend(scratch_, first, work, count) : static_cast<const VkCommandBufferSubmitInfo*>(work),
            static_cast<uint32_t>(signals.size()),
            semaphore_infos(scratch_, signals)};
    } else {
        VkBindSparseInfo& info = infos_.binds[count_++] = {VK_STRUCTURE_TYPE_BIND_SPARSE_INFO};
        if (work) info = *static_cast<const VkBindSparseInfo*>(work);
        info.pNext = chain;
        set_semaphores(info, scratch_, waits, signals);
    }
}

VkResult DriverCall::make(const DeviceDispatch& vk, const FenceCalls& fence_calls, VkQueue queue, VkFence fence) const {
    if (call_ == Call::submit) return fence_calls.submit(queue, {infos_.submits, count_}, fence);
    if (call_ == Call::submit2) return vk.QueueSubmit2(queue, count_, infos_.submits2, fence);
    return vk.QueueBindSparse(queue, count_, infos_.binds, fence);
}

}  // namespace signalbox::emulation
