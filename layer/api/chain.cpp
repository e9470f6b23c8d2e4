#include "api/chain.h"

#include <algorithm>
#include <new>

#include "generated/structure_sizes.h"
#include "os/memory_probe.h"

namespace signalbox {
namespace {

VkBaseOutStructure head_of(const void* chain) {
    return {VK_STRUCTURE_TYPE_MAX_ENUM, static_cast<VkBaseOutStructure*>(const_cast<void*>(chain))};
}

// Copies what lies between `node` and the next structure of `type`, which must be there. Returns its predecessor.
VkBaseOutStructure* copy_chain_before(Arena& arena, VkBaseOutStructure* node, VkStructureType type) {
    for (; node->pNext->sType != type; node = node->pNext) {
        node->pNext = copy_structure(arena, *chain_start(node->pNext));
    }
    return node;
}

VkBaseOutStructure* copy_unsized_structure(Arena& arena, const VkBaseInStructure& structure) {
    constexpr size_t generous_size = 4096;
    const std::span<std::byte> bytes = arena.array<std::byte>(generous_size);
    if (copy_readable(bytes, &structure) < sizeof structure) throw std::bad_alloc();
    return reinterpret_cast<VkBaseOutStructure*>(bytes.data());
}

}  // namespace

size_t structure_size(VkStructureType type) {
    using generated::StructureSize;
    const auto* found = std::ranges::lower_bound(generated::structure_sizes, int32_t{type}, {}, &StructureSize::type);
    if (found == std::end(generated::structure_sizes) || found->type != type) return 0;
    if (sizeof(void*) == 8) return found->on_64_bit;
    // A VkMemoryHeap is a 64-bit and a 32-bit number, so its padding shows how the former is aligned.
    return sizeof(VkMemoryHeap) == 16 ? found->on_32_bit : found->on_32_bit_packed;
}

VkBaseOutStructure* copy_structure(Arena& arena, const VkBaseInStructure& structure) {
    const size_t size = structure_size(structure.sType);
    if (size == 0) return copy_unsized_structure(arena, structure);
    return reinterpret_cast<VkBaseOutStructure*>(arena.copy(reinterpret_cast<const std::byte*>(&structure), size));
}

VkBaseOutStructure* make_writable(Arena& arena, const void*& chain, VkStructureType type) {
    if (!find_in_chain<void>(chain, type)) return nullptr;
    VkBaseOutStructure head = head_of(chain);
    VkBaseOutStructure* before = copy_chain_before(arena, &head, type);
    before->pNext = copy_structure(arena, *chain_start(before->pNext));
    chain = head.pNext;
    return before->pNext;
}

void remove_from_chain(Arena& arena, const void*& chain, VkStructureType type) {
    VkBaseOutStructure head = head_of(chain);
    for (VkBaseOutStructure* node = &head; find_in_chain<void>(node->pNext, type);) {
        node = copy_chain_before(arena, node, type);
        node->pNext = node->pNext->pNext;
    }
    chain = head.pNext;
}

}  // namespace signalbox
