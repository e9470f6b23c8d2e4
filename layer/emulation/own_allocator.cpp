#include "emulation/own_allocator.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <memory>

namespace signalbox::emulation {
namespace {

// Lies just before the memory that the driver gets.
struct Header {
    void* block;
    size_t size;
};

Header& header_of(void* memory) {
    return static_cast<Header*>(memory)[-1];
}

VKAPI_ATTR void* VKAPI_CALL allocate(void* /*user*/, size_t size, size_t alignment, VkSystemAllocationScope /*scope*/) {
    alignment = std::max(alignment, alignof(Header));
    size_t room = size + alignment;
    void* block = std::malloc(sizeof(Header) + room);
    if (!block) return nullptr;
    void* memory = static_cast<Header*>(block) + 1;
    std::align(alignment, size, memory, room);
    header_of(memory) = {block, size};
    return memory;
}

VKAPI_ATTR void VKAPI_CALL release(void* /*user*/, void* memory) {
    if (memory) std::free(header_of(memory).block);
}

VKAPI_ATTR void* VKAPI_CALL reallocate(void* user, void* old, size_t size, size_t alignment,
                                       VkSystemAllocationScope scope) {
    void* memory = size == 0 ? nullptr : allocate(user, size, alignment, scope);
    if (memory && old) std::memcpy(memory, old, std::min(size, header_of(old).size));
    if (memory || size == 0) release(user, old);
    return memory;
}

}  // namespace

const VkAllocationCallbacks own_allocator{nullptr, allocate, reallocate, release};

}  // namespace signalbox::emulation
