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

// VK_NV_low_latency
using LatencySleepLegacyFunction = void(VKAPI_PTR*)(VkDevice, VkSemaphore, uint64_t);
using NotifyOutOfBandLegacyFunction = void(VKAPI_PTR*)(VkQueue, uint32_t);

// VK_QCOM_queue_perf_hint
using SetPerfHintFunction = VkResult(VKAPI_PTR*)(VkQueue, const void*);

// VK_KHR_internally_synchronized_queues
inline constexpr VkDeviceQueueCreateFlags internally_synchronized_bit = 0x4;

// VK_KHR_present_id2, whose structure is laid out as VkPresentIdKHR, and VK_KHR_present_wait2
inline constexpr auto present_id2_type = static_cast<VkStructureType>(1000479001);
inline constexpr auto present_wait2_info_type = static_cast<VkStructureType>(1000480002);
struct PresentWait2Info {
    VkStructureType sType;
    const void* pNext;
    uint64_t presentId;
    uint64_t timeout;
};
using WaitForPresent2Function = VkResult(VKAPI_PTR*)(VkDevice, VkSwapchainKHR, const PresentWait2Info*);

// VK_ARM_data_graph
struct ProcessingEngine {
    int32_t type;
    VkBool32 isForeign;
};
inline constexpr auto engine_create_info_type = static_cast<VkStructureType>(1000507016);
struct EngineCreateInfo {
    VkStructureType sType;
    const void* pNext;
    uint32_t processingEngineCount;
    const ProcessingEngine* pProcessingEngines;
};
struct EngineQuery {
    VkStructureType sType = static_cast<VkStructureType>(1000507019);
    const void* pNext = nullptr;
    uint32_t queueFamilyIndex = 0;
    int32_t engineType = 0;
};
struct EngineProperties {
    VkStructureType sType = static_cast<VkStructureType>(1000507017);
    void* pNext = nullptr;
    VkFlags foreignSemaphoreHandleTypes = 0;
    VkFlags foreignMemoryHandleTypes = 0;
};
using EnginePropertiesFunction = void(VKAPI_PTR*)(VkPhysicalDevice, const EngineQuery*, EngineProperties*);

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
