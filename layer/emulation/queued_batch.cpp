#include "emulation/queued_batch.h"

#include <algorithm>
#include <cstring>

#include "api/chain.h"
#include "generated/structures.h"

namespace signalbox::emulation {
namespace {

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

}  // namespace

// Known structures come first, so that cutting one link drops all the borrowed ones.
void QueuedBatch::copy_chain(const void* source, const void** link) {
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
        void* copy = copy_structure(arena, *node);
        *link = copy;
        link = next_link(copy);
    }
    *link = nullptr;
}

void QueuedBatch::drop_borrowed() {
    for (const Borrowed& structure : borrowed) *structure.link = nullptr;
    borrowed.clear();
}

void QueuedBatch::copy_work(const Batch& batch) {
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

bool QueuedBatch::has_only_timelines() const {
    return !sparse() && command_buffer_count == 0 && !chain && !fence && !needs_milestone &&
           std::ranges::all_of(waits, &Use::timeline) && std::ranges::all_of(signals, &Use::timeline);
}

bool QueuedBatch::signals_timeline() const {
    return std::ranges::any_of(signals, &Use::timeline);
}

void QueuedBatch::clear() {
    waits.clear();
    signals.clear();
    fence = nullptr;
    queued = starts_call = ends_call = needs_milestone = false;
    delay_ns = 0;
    due.reset();
    chain = work = nullptr;
    flags = 0;
    command_buffer_count = 0;
    borrowed.clear();
    arena.reset();
}

}  // namespace signalbox::emulation
