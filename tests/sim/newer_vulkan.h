// What the driver offers although Debian 12's headers (1.3.239) lack it.
#pragma once

#include <vulkan/vulkan_core.h>

namespace signalbox::sim {

// Any structure of features or of a surface's capabilities that holds one flag.
struct OneFlag {
    VkStructureType type;
    void* next;
    VkBool32 on;
};

inline constexpr const char* internal_queues_extension = "VK_KHR_internally_synchronized_queues";
inline constexpr auto internal_queues_features_type = static_cast<VkStructureType>(1000504000);
inline constexpr VkDeviceQueueCreateFlags internally_synchronized_bit = 0x4;

// VkPresentId2KHR is laid out as VkPresentIdKHR.
inline constexpr const char* present_id2_extension = "VK_KHR_present_id2";
inline constexpr auto present_id2_capabilities_type = static_cast<VkStructureType>(1000479000);
inline constexpr auto present_id2_type = static_cast<VkStructureType>(1000479001);
inline constexpr auto present_id2_features_type = static_cast<VkStructureType>(1000479002);
inline constexpr VkSwapchainCreateFlagsKHR present_id2_bit = 0x40;

inline constexpr const char* present_wait2_extension = "VK_KHR_present_wait2";
inline constexpr auto present_wait2_capabilities_type = static_cast<VkStructureType>(1000480000);
inline constexpr auto present_wait2_features_type = static_cast<VkStructureType>(1000480001);
inline constexpr VkSwapchainCreateFlagsKHR present_wait2_bit = 0x80;
struct PresentWait2Info {
    VkStructureType type = static_cast<VkStructureType>(1000480002);
    const void* next = nullptr;
    uint64_t id = 0;
    uint64_t timeout = 0;
};
using WaitForPresent2 = VkResult(VKAPI_PTR*)(VkDevice, VkSwapchainKHR, const PresentWait2Info*);

// Their structures and numbers are those of the EXT extensions.
inline constexpr const char* khr_swapchain_maintenance1_extension = "VK_KHR_swapchain_maintenance1";
inline constexpr const char* khr_surface_maintenance1_extension = "VK_KHR_surface_maintenance1";

inline constexpr const char* low_latency_extension = "VK_NV_low_latency";
inline constexpr const char* low_latency2_extension = "VK_NV_low_latency2";
using LatencySleepLegacy = void(VKAPI_PTR*)(VkDevice, VkSemaphore, uint64_t value);
using NotifyOutOfBandLegacy = void(VKAPI_PTR*)(VkQueue, uint32_t queue_type);

inline constexpr const char* perf_hint_extension = "VK_QCOM_queue_perf_hint";
inline constexpr auto perf_hint_features_type = static_cast<VkStructureType>(1000302001);
struct PerfHintInfo {
    VkStructureType type = static_cast<VkStructureType>(1000302000);
    void* next = nullptr;
    int32_t hint = 0;
    uint32_t scale = 0;
};
using SetPerfHint = VkResult(VKAPI_PTR*)(VkQueue, const PerfHintInfo*);

// Its features begin as VkPhysicalDeviceFaultFeaturesEXT does.
inline constexpr const char* khr_fault_extension = "VK_KHR_device_fault";
inline constexpr auto khr_fault_features_type = static_cast<VkStructureType>(1000573000);
inline constexpr VkFlags fault_lost_device = 1, fault_has_memory = 2, fault_has_instruction = 4,
                         fault_has_vendor_code = 8;
struct FaultReport {
    VkStructureType type;
    void* next;
    VkFlags flags;
    uint64_t group;
    char description[VK_MAX_DESCRIPTION_SIZE];
    VkDeviceFaultAddressInfoEXT memory, instruction;
    VkDeviceFaultVendorInfoEXT vendor_code;
};
struct FaultDebugInfo {
    VkStructureType type;
    void* next;
    uint32_t binary_size;
    void* binary;
};

// Of VK_ARM_data_graph there is only this query. Every engine takes semaphores as opaque fds.
inline constexpr const char* engine_query_name = "vkGetPhysicalDeviceQueueFamilyDataGraphProcessingEnginePropertiesARM";
struct EngineProperties {
    VkStructureType type = static_cast<VkStructureType>(1000507017);
    const void* next = nullptr;
    VkExternalSemaphoreHandleTypeFlags foreign_semaphore_types = 0;
    VkExternalMemoryHandleTypeFlags foreign_memory_types = 0;
};
using GetEngineProperties = void(VKAPI_PTR*)(VkPhysicalDevice, const void* info, EngineProperties*);

}  // namespace signalbox::sim
