// What the layer must recognise although Debian 12's headers (1.3.239) lack it.
#pragma once

#include <vulkan/vulkan_core.h>

namespace signalbox {

// NOLINTBEGIN(readability-identifier-naming): the members keep Vulkan's names.

// VK_NV_low_latency2
inline constexpr auto latency_sleep_info_type = static_cast<VkStructureType>(1000505001);
struct LatencySleepInfo {
    VkStructureType sType;
    const void* pNext;
    VkSemaphore signalSemaphore;
    uint64_t value;
};
using LatencySleepFunction = VkResult(VKAPI_PTR*)(VkDevice, VkSwapchainKHR, const LatencySleepInfo*);
using NotifyOutOfBandFunction = void(VKAPI_PTR*)(VkQueue, const void*);

// VK_ARM_render_pass_striped
inline constexpr auto stripe_submit_info_type = static_cast<VkStructureType>(1000424004);
struct StripeSubmitInfo {
    VkStructureType sType;
    const void* pNext;
    uint32_t stripeSemaphoreInfoCount;
    const VkSemaphoreSubmitInfo* pStripeSemaphoreInfos;
};

// NOLINTEND(readability-identifier-naming)

}  // namespace signalbox
