// The types of the objects that findings mention.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string_view>

namespace signalbox {

// "VkSemaphore"
constexpr std::string_view handle_type_name(VkObjectType type) {
    switch (type) {
        case VK_OBJECT_TYPE_INSTANCE:
            return "VkInstance";
        case VK_OBJECT_TYPE_PHYSICAL_DEVICE:
            return "VkPhysicalDevice";
        case VK_OBJECT_TYPE_DEVICE:
            return "VkDevice";
        case VK_OBJECT_TYPE_QUEUE:
            return "VkQueue";
        case VK_OBJECT_TYPE_SEMAPHORE:
            return "VkSemaphore";
        case VK_OBJECT_TYPE_COMMAND_BUFFER:
            return "VkCommandBuffer";
        case VK_OBJECT_TYPE_FENCE:
            return "VkFence";
        case VK_OBJECT_TYPE_SWAPCHAIN_KHR:
            return "VkSwapchainKHR";
        default:
            return "unknown";
    }
}

constexpr VkDebugReportObjectTypeEXT debug_report_type(VkObjectType type) {
    if (type == VK_OBJECT_TYPE_SWAPCHAIN_KHR) return VK_DEBUG_REPORT_OBJECT_TYPE_SWAPCHAIN_KHR_EXT;
    // The two enumerations agree on the objects of Vulkan 1.0.
    if (type <= VK_OBJECT_TYPE_COMMAND_POOL) return static_cast<VkDebugReportObjectTypeEXT>(type);
    return VK_DEBUG_REPORT_OBJECT_TYPE_UNKNOWN_EXT;
}

}  // namespace signalbox
