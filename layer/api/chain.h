// Reading and rebuilding pNext chains. The application's chain is never written to: it may be read-only.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>

#include "support/arena.h"

namespace signalbox {

// Vulkan has fewer structure types than this, so a longer chain must loop.
inline constexpr size_t longest_chain = 4096;

inline const VkBaseInStructure* chain_start(const void* chain) {
    return static_cast<const VkBaseInStructure*>(chain);
}

template <class T>
const T* find_in_chain(const void* chain, VkStructureType type) {
    size_t length = 0;
    for (const auto* node = chain_start(chain); node && ++length <= longest_chain; node = node->pNext) {
        if (node->sType == type) return reinterpret_cast<const T*>(node);
    }
    return nullptr;
}

// For the chains that a query fills in.
template <class T>
T* find_in_output_chain(void* chain, VkStructureType type) {
    return const_cast<T*>(find_in_chain<T>(chain, type));
}

// The registry's size for a structure that extends another; 0 for one that is newer than our tables.
size_t structure_size(VkStructureType type);

// Makes a shallow copy of one structure of a chain. If its size is unknown, more bytes are copied than any extending
// structure has, as far as they can be read. Throws std::bad_alloc if not even sType and pNext can be read.
VkBaseOutStructure* copy_structure(Arena& arena, const VkBaseInStructure& structure);

// Replaces the structures of `chain` with copies, up to and including the first one of `type`. Returns the copy of that
// one, or null if the chain has none.
VkBaseOutStructure* make_writable(Arena& arena, const void*& chain, VkStructureType type);

// Makes `chain` skip every structure of `type`.
void remove_from_chain(Arena& arena, const void*& chain, VkStructureType type);

}  // namespace signalbox
