// The next layer's device functions. A function that it lacks is null, never a stub.
#pragma once

#include <vulkan/vk_layer.h>
#include <vulkan/vulkan_core.h>

#include "api/newer_vulkan.h"
#include "api/transfer.h"
#include "generated/dispatch.h"

namespace signalbox {

// NOLINTBEGIN(readability-identifier-naming): the members keep Vulkan's names.
struct DeviceDispatch : generated::DeviceFunctions {
    VkDevice device = VK_NULL_HANDLE;
    PFN_vkGetDeviceProcAddr GetDeviceProcAddr = nullptr;
    PFN_vkSetDeviceLoaderData SetDeviceLoaderData = nullptr;

    void load(uint32_t api_version, VkInstance instance, PFN_vkGetInstanceProcAddr get_instance_function);

    // Lets a queue or command buffer that the layer obtained itself pass through the layers below.
    VkResult adopt(void* dispatchable) const;

    // Makes the export or import call that `transfer` was decoded from.
    VkResult pass_down(const Transfer& transfer) const;
};
// NOLINTEND(readability-identifier-naming)

}  // namespace signalbox
