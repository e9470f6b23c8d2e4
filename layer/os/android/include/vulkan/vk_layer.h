// What Android's loader hands a layer. Not every NDK has the Khronos header of this name, and that one describes a
// longer instance link than this loader fills in.
#pragma once

#include <vulkan/vulkan_core.h>

// NOLINTBEGIN(readability-identifier-naming): these keep the loader's names.
using PFN_vkSetDeviceLoaderData = VkResult(VKAPI_PTR*)(VkDevice, void*);

enum VkLayerFunction { VK_LAYER_LINK_INFO, VK_LOADER_DATA_CALLBACK };

struct VkLayerInstanceLink {
    VkLayerInstanceLink* pNext;
    PFN_vkGetInstanceProcAddr pfnNextGetInstanceProcAddr;
};

struct VkLayerDeviceLink {
    VkLayerDeviceLink* pNext;
    PFN_vkGetInstanceProcAddr pfnNextGetInstanceProcAddr;
    PFN_vkGetDeviceProcAddr pfnNextGetDeviceProcAddr;
};

template <class Link>
struct VkLayerCreateInfo {
    VkStructureType sType;
    const void* pNext;
    VkLayerFunction function;
    union {
        Link* pLayerInfo;
        PFN_vkSetDeviceLoaderData pfnSetDeviceLoaderData;
    } u;
};
using VkLayerInstanceCreateInfo = VkLayerCreateInfo<VkLayerInstanceLink>;
using VkLayerDeviceCreateInfo = VkLayerCreateInfo<VkLayerDeviceLink>;
// NOLINTEND(readability-identifier-naming)
