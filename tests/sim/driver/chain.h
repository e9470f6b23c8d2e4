// Reading pNext chains, and answering the two-call enumerations.
#pragma once

#include "call.h"

namespace signalbox::sim {

template <typename T>
const T* find_in(const void* chain, VkStructureType type) {
    for (const auto* link = static_cast<const VkBaseInStructure*>(chain); link != nullptr; link = link->pNext) {
        if (link->sType == type) return reinterpret_cast<const T*>(link);
    }
    return nullptr;
}

template <typename T>
T* find_output(void* chain, VkStructureType type) {
    return const_cast<T*>(find_in<T>(chain, type));
}

std::vector<Structure> copy_chain(const Options& options, const void* chain);

// Reports a timeline structure on a device that has not enabled them. One behind an unknown structure is let through,
// since a layer cannot unlink it from a constant chain.
void check_timeline_structure(const Call& call, const void* chain, VkStructureType type);

template <typename T, typename Items>
VkResult enumerate(const Items& items, uint32_t* count, T* out) {
    const auto available = static_cast<uint32_t>(std::size(items));
    *count = out == nullptr ? available : std::min(*count, available);
    for (uint32_t i = 0; out != nullptr && i < *count; ++i) out[i] = items[i];
    return *count < available ? VK_INCOMPLETE : VK_SUCCESS;
}

}  // namespace signalbox::sim
