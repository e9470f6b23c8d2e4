#include "emulation/held_batch.h"

#include <algorithm>
#include <cstring>

#include "api/chain.h"
#include "generated/structures.h"

namespace signalbox::emulation {
namespace {

using DriverOps = std::span<const HeldBatch::DriverOp>;

const generated::StructureLayout* layout_of(VkStructureType type) {
    const auto* found = std::ranges::find(generated::batch_structures, type, &generated::StructureLayout::type);
    return found == std::end(generated::batch_structures) ? nullptr : found;
}

template <class T>
T read_member(const std::byte* structure, size_t offset) {
    T member;
    std::memcpy(&member, structure + offset, sizeof member);  // NOLINT(bugprone-sizeof-expression)
    return member;
}

void* deep_copy(Arena& arena, const VkBaseInStructure& source, const generated::StructureLayout& layout) {
    std::byte* copy = arena.copy(reinterpret_cast<const std::byte*>(&source), layout.size);
    for (const generated::ArrayMember& array : layout.arrays) {
        const uint64_t count = array.count_size == sizeof(uint64_t) ? read_member<uint64_t>(copy, array.count_offset)
                                                                    : read_member<uint32_t>(copy, array.count_offset);
        const std::byte* elements =
            arena.copy(read_member<const std::byte*>(copy, array.pointer_offset), count * array.element_size);
        std::memcpy(copy + array.pointer_offset, &elements, sizeof elements);
    }
    return copy;
}

// Every Vulkan structure has its pNext in the same place.
const void** next_link(void* structure) {
    return reinterpret_cast<const void**>(static_cast<std::byte*>(structure) + offsetof(VkBaseInStructure, pNext));
}

template <class BindInfo>
const BindInfo* copy_binds(Arena& arena, const BindInfo* source, uint32_t count) {
    BindInfo* copy = arena.copy(source, count);
    for (uint32_t i = 0; copy && i < count; ++i) copy[i].pBinds = arena.copy(copy[i].pBinds, copy[i].bindCount);
    return copy;
}

template <class Element, class Convert>
const Element* convert(Arena& scratch, DriverOps ops, Convert convert_one) {
    const std::span<Element> converted = scratch.array<Element>(ops.size());
    std::ranges::transform(ops, converted.begin(), convert_one);
    return ops.empty() ? nullptr : converted.data();
}

template <class Info>
void set_semaphores(Info& info, Arena& scratch, DriverOps waits, DriverOps signals) {
    const auto handle = [](const HeldBatch::DriverOp& use) { return use.op.handle; };
    info.waitSemaphoreCount = static_cast<uint32_t>(waits.size());
    info.pWaitSemaphores = convert<VkSemaphore>(scratch, waits, handle);
    info.signalSemaphoreCount = static_cast<uint32_t>(signals.size());
    info.pSignalSemaphores = convert<VkSemaphore>(scratch, signals, handle);
}

// The indices run parallel to the semaphores, and those have changed.
void set_device_indices(const void* owned_chain, Arena& scratch, DriverOps waits, DriverOps signals) {
    auto* group = find_in_output_chain<VkDeviceGroupSubmitInfo>(const_cast<void*>(owned_chain),
                                                                VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO);
    if (!group) return;
    const auto index = [](const HeldBatch::DriverOp& use) { return use.op.device_index; };
    group->waitSemaphoreCount = static_cast<uint32_t>(waits.size());
    group->pWaitSemaphoreDeviceIndices = convert<uint32_t>(scratch, waits, index);
    group->signalSemaphoreCount = static_cast<uint32_t>(signals.size());
    group->pSignalSemaphoreDeviceIndices = convert<uint32_t>(scratch, signals, index);
}

template <class Element>
const Element* prepend(Arena& scratch, const Element& first, const void* rest, uint32_t total) {
    const std::span<Element> joined = scratch.array<Element>(total);
    joined[0] = first;
    std::copy_n(static_cast<const Element*>(rest), total - 1, joined.begin() + 1);
    return joined.data();
}

const VkSemaphoreSubmitInfo* semaphore_infos(Arena& scratch, DriverOps ops) {
    return convert<VkSemaphoreSubmitInfo>(scratch, ops, [](const HeldBatch::DriverOp& use) {
        return VkSemaphoreSubmitInfo{
            VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, use.chain, use.op.handle, 0, use.op.stages, use.op.device_index};
    });
}

}  // namespace

// Known structures come first, so that cutting one link drops all the borrowed ones.
void HeldBatch::copy_chain(const void* source, const void** link) {
    for (const auto* node = chain_start(source); node; node = node->pNext) {
        const generated::StructureLayout* layout = layout_of(node->sType);
        if (!layout || node->sType == VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO) continue;
        void* copy = deep_copy(arena, *node, *layout);
        *link = copy;
        link = next_link(copy);
    }
    const void** const cut = link;
    for (const auto* node = chain_start(source); node; node = node->pNext) {
        if (layout_of(node->sType)) continue;
        borrowed.push_back({cut, node->sType});
        if (!node->pNext) {
            *link = node;
            return;
        }
        void* copy = copy_unsized_structure(arena, *node);
        *link = copy;
        link = next_link(copy);
    }
    *link = nullptr;
}

void HeldBatch::drop_borrowed() {
    for (const Borrowed& structure : borrowed) *structure.link = nullptr;
    borrowed.clear();
}

void HeldBatch::copy_work(const Batch& batch) {
    command_buffer_count = batch.command_buffer_count;
    copy_chain(batch.as<VkBaseInStructure>().pNext, &chain);
    if (call == Call::submit) {
        work = arena.copy(batch.as<VkSubmitInfo>().pCommandBuffers, command_buffer_count);
    } else if (call == Call::submit2) {
        flags = batch.as<VkSubmitInfo2>().flags;
        VkCommandBufferSubmitInfo* infos =
            arena.copy(batch.as<VkSubmitInfo2>().pCommandBufferInfos, command_buffer_count);
        for (uint32_t i = 0; infos && i < command_buffer_count; ++i) copy_chain(infos[i].pNext, &infos[i].pNext);
        work = infos;
    } else {
        VkBindSparseInfo* info = arena.copy(&batch.as<VkBindSparseInfo>());
        info->pBufferBinds = copy_binds(arena, info->pBufferBinds, info->bufferBindCount);
        info->pImageOpaqueBinds = copy_binds(arena, info->pImageOpaqueBinds, info->imageOpaqueBindCount);
        info->pImageBinds = copy_binds(arena, info->pImageBinds, info->imageBindCount);
        work = info;
    }
}

bool HeldBatch::only_orders() const {
    return call != Call::bind_sparse && command_buffer_count == 0 && !chain && !fence && !needs_marker &&
           std::ranges::all_of(waits, &Use::timeline) && std::ranges::all_of(signals, &Use::timeline);
}

bool HeldBatch::signals_timeline() const {
    return std::ranges::any_of(signals, &Use::timeline);
}

// A fence always goes with one batch, never with none: old lavapipe signals a lone fence ahead of earlier work.
VkResult HeldBatch::submit(const DeviceDispatch& vk, VkQueue queue, DriverOps driver_waits, DriverOps driver_signals,
                           VkCommandBuffer prelude, VkFence driver_fence, Arena& scratch) const {
    const uint32_t count = command_buffer_count + (prelude ? 1 : 0);
    if (call == Call::submit) {
        VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO, chain};
        set_semaphores(info, scratch, driver_waits, driver_signals);
        set_device_indices(chain, scratch, driver_waits, driver_signals);
        info.pWaitDstStageMask = convert<VkPipelineStageFlags>(scratch, driver_waits, [](const DriverOp& use) {
            return static_cast<VkPipelineStageFlags>(use.op.stages);
        });
        info.commandBufferCount = count;
        info.pCommandBuffers =
            prelude ? prepend(scratch, prelude, work, count) : static_cast<const VkCommandBuffer*>(work);
        return vk.QueueSubmit(queue, 1, &info, driver_fence);
    }
    if (call == Call::submit2) {
        const VkCommandBufferSubmitInfo first{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, prelude};
        const VkSubmitInfo2 info{
            VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
            chain,
            flags,
            static_cast<uint32_t>(driver_waits.size()),
            semaphore_infos(scratch, driver_waits),
            count,
            prelude ? prepend(scratch, first, work, count) : static_cast<const VkCommandBufferSubmitInfo*>(work),
            static_cast<uint32_t>(driver_signals.size()),
            semaphore_infos(scratch, driver_signals)};
        return vk.QueueSubmit2(queue, 1, &info, driver_fence);
    }
    VkBindSparseInfo info{VK_STRUCTURE_TYPE_BIND_SPARSE_INFO};
    if (work) info = *static_cast<const VkBindSparseInfo*>(work);
    info.pNext = chain;
    set_semaphores(info, scratch, driver_waits, driver_signals);
    return vk.QueueBindSparse(queue, 1, &info, driver_fence);
}

void HeldBatch::clear() {
    waits.clear();
    signals.clear();
    fence = nullptr;
    fence_marks = fence_trails = needs_marker = follows_binds = false;
    delay_ns = 0;
    due.reset();
    chain = work = nullptr;
    flags = 0;
    command_buffer_count = 0;
    borrowed.clear();
    arena.reset();
}

}  // namespace signalbox::emulation
