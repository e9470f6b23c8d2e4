// What the layer must recognise although the oldest supported Vulkan headers (1.3.237) lack it. scripts/generate
// declares in generated/newer.h whatever the source names in the namespace `newer`. A function type that
// is named here also becomes the type of that function's member in generated/dispatch.h.
#pragma once

#include "generated/newer.h"

namespace signalbox {

// VK_NV_low_latency2
inline constexpr auto latency_sleep_info_type = newer::VK_STRUCTURE_TYPE_LATENCY_SLEEP_INFO_NV;
using LatencySleepInfo = newer::VkLatencySleepInfoNV;
using LatencySleepFunction = newer::PFN_vkLatencySleepNV;
using NotifyOutOfBandFunction = newer::PFN_vkQueueNotifyOutOfBandNV;

// VK_NV_low_latency
using LatencySleepLegacyFunction = newer::PFN_vkLatencySleepLegacyNV;
using NotifyOutOfBandLegacyFunction = newer::PFN_vkQueueNotifyOutOfBandLegacyNV;

// VK_QCOM_queue_perf_hint
using SetPerfHintFunction = newer::PFN_vkQueueSetPerfHintQCOM;

// VK_KHR_internally_synchronized_queues
inline constexpr auto internally_synchronized_bit = newer::VK_DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT_KHR;

// VK_KHR_present_id2, whose structure is laid out as VkPresentIdKHR, and VK_KHR_present_wait2
inline constexpr auto present_id2_type = newer::VK_STRUCTURE_TYPE_PRESENT_ID_2_KHR;
inline constexpr auto present_wait2_info_type = newer::VK_STRUCTURE_TYPE_PRESENT_WAIT_2_INFO_KHR;
using PresentWait2Info = newer::VkPresentWait2InfoKHR;
using WaitForPresent2Function = newer::PFN_vkWaitForPresent2KHR;

// VK_KHR_swapchain_maintenance1
using ReleaseImagesFunction = newer::PFN_vkReleaseSwapchainImagesKHR;

// VK_EXT_fragment_density_map_offset and VK_KHR_maintenance10
using EndRendering2ExtFunction = newer::PFN_vkCmdEndRendering2EXT;
using EndRendering2KhrFunction = newer::PFN_vkCmdEndRendering2KHR;

// VK_ARM_data_graph
inline constexpr auto engine_create_info_type = newer::VK_STRUCTURE_TYPE_DATA_GRAPH_PROCESSING_ENGINE_CREATE_INFO_ARM;
using ProcessingEngine = newer::VkPhysicalDeviceDataGraphProcessingEngineARM;
using EngineCreateInfo = newer::VkDataGraphProcessingEngineCreateInfoARM;
using EngineQuery = newer::VkPhysicalDeviceQueueFamilyDataGraphProcessingEngineInfoARM;
using EngineProperties = newer::VkQueueFamilyDataGraphProcessingEnginePropertiesARM;
using EnginePropertiesFunction = newer::PFN_vkGetPhysicalDeviceQueueFamilyDataGraphProcessingEnginePropertiesARM;

// VK_ARM_render_pass_striped
inline constexpr auto stripe_submit_info_type = newer::VK_STRUCTURE_TYPE_RENDER_PASS_STRIPE_SUBMIT_INFO_ARM;
using StripeSubmitInfo = newer::VkRenderPassStripeSubmitInfoARM;

}  // namespace signalbox
