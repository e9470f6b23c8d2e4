// Functions that the tests link, and that the loader exports only from Android 13 on.
#include <vulkan/vulkan_core.h>

// NOLINTBEGIN(readability-identifier-naming,bugprone-macro-parentheses): Vulkan's names, and lists of parameters.
extern "C" PFN_vkVoidFunction vkGetDeviceProcAddr(VkDevice device, const char* name);

#define FORWARD(Result, name, parameters, arguments)                                       \
    extern "C" __attribute__((visibility("default"))) Result name parameters {             \
        return reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(device, #name)) arguments; \
    }

using Allocator = const VkAllocationCallbacks*;
using Slot = VkPrivateDataSlot;

FORWARD(VkResult, vkCreatePrivateDataSlot,
        (VkDevice device, const VkPrivateDataSlotCreateInfo* info, Allocator allocator, Slot* slot),
        (device, info, allocator, slot))
FORWARD(void, vkDestroyPrivateDataSlot, (VkDevice device, Slot slot, Allocator allocator), (device, slot, allocator))
FORWARD(VkResult, vkSetPrivateData, (VkDevice device, VkObjectType type, uint64_t object, Slot slot, uint64_t data),
        (device, type, object, slot, data))
FORWARD(void, vkGetPrivateData, (VkDevice device, VkObjectType type, uint64_t object, Slot slot, uint64_t* data),
        (device, type, object, slot, data))
// NOLINTEND(readability-identifier-naming,bugprone-macro-parentheses)
