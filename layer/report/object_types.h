// The types of the objects that findings mention.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string_view>

namespace signalbox {

struct ObjectTypeNames {
    VkObjectType type;
    std::string_view handle;
    std::string_view kind;
};

inline constexpr ObjectTypeNames object_type_names[] = {
    {VK_OBJECT_TYPE_INSTANCE, "VkInstance", "instance"},
    {VK_OBJECT_TYPE_PHYSICAL_DEVICE, "VkPhysicalDevice", "physical device"},
    {VK_OBJECT_TYPE_DEVICE, "VkDevice", "device"},
    {VK_OBJECT_TYPE_QUEUE, "VkQueue", "queue"},
    {VK_OBJECT_TYPE_SEMAPHORE, "VkSemaphore", "semaphore"},
    {VK_OBJECT_TYPE_FENCE, "VkFence", "fence"},
    {VK_OBJECT_TYPE_EVENT, "VkEvent", "event"},
    {VK_OBJECT_TYPE_QUERY_POOL, "VkQueryPool", "query pool"},
    {VK_OBJECT_TYPE_COMMAND_POOL, "VkCommandPool", "command pool"},
    {VK_OBJECT_TYPE_COMMAND_BUFFER, "VkCommandBuffer", "command buffer"},
    {VK_OBJECT_TYPE_SWAPCHAIN_KHR, "VkSwapchainKHR", "swapchain"},
};

constexpr ObjectTypeNames names_of(VkObjectType type) {
    for (const ObjectTypeNames& names : object_type_names) {
        if (names.type == type) return names;
    }
    return {type, "unknown", "object"};
}

// "VkQueryPool"
constexpr std::string_view handle_type_name(VkObjectType type) {
    return names_of(type).handle;
}

// "query pool"
constexpr std::string_view kind_name(VkObjectType type) {
    return names_of(type).kind;
}

constexpr VkDebugReportObjectTypeEXT debug_report_type(VkObjectType type) {
    if (type == VK_OBJECT_TYPE_SWAPCHAIN_KHR) return VK_DEBUG_REPORT_OBJECT_TYPE_SWAPCHAIN_KHR_EXT;
    // The two enumerations agree on the objects of Vulkan 1.0.
    if (type <= VK_OBJECT_TYPE_COMMAND_POOL) return static_cast<VkDebugReportObjectTypeEXT>(type);
    return VK_DEBUG_REPORT_OBJECT_TYPE_UNKNOWN_EXT;
}

}  // namespace signalbox
