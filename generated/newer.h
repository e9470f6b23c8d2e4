// Made by scripts/generate from the Vulkan 1.4.363 registry. Do not edit.
//
// What the oldest supported Vulkan headers lack, or declare only together with <windows.h>. To add a structure, a
// function type or an enumerator, write newer::ITS_NAME in the layer's source and run scripts/generate.
// A newer structure that the source does not name is `void` here, and a newer enumeration is an integer.
#pragma once

#include <vulkan/vulkan_core.h>

// clang-format off
namespace signalbox::newer {

inline constexpr VkFlags VK_DEVICE_FAULT_FLAG_INSTRUCTION_ADDRESS_KHR = 0x4;
inline constexpr VkFlags VK_DEVICE_FAULT_FLAG_MEMORY_ADDRESS_KHR = 0x2;
inline constexpr VkFlags VK_DEVICE_FAULT_FLAG_OVERFLOW_KHR = 0x20;
inline constexpr VkFlags VK_DEVICE_FAULT_FLAG_VENDOR_KHR = 0x8;
inline constexpr VkFlags VK_DEVICE_FAULT_FLAG_WATCHDOG_TIMEOUT_KHR = 0x10;
inline constexpr VkFlags VK_DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT_KHR = 0x4;
inline constexpr VkFlags VK_QUERY_RESULT_WITH_STATUS_BIT_KHR = 0x10;
inline constexpr auto VK_QUERY_TYPE_RESULT_STATUS_ONLY_KHR = static_cast<VkQueryType>(1000023000);
inline constexpr auto VK_QUERY_TYPE_VIDEO_ENCODE_FEEDBACK_KHR = static_cast<VkQueryType>(1000299000);
inline constexpr auto VK_STRUCTURE_TYPE_DATA_GRAPH_PROCESSING_ENGINE_CREATE_INFO_ARM = static_cast<VkStructureType>(1000507016);
inline constexpr auto VK_STRUCTURE_TYPE_LATENCY_SLEEP_INFO_NV = static_cast<VkStructureType>(1000505001);
inline constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FAULT_FEATURES_KHR = static_cast<VkStructureType>(1000573000);
inline constexpr auto VK_STRUCTURE_TYPE_PRESENT_ID_2_KHR = static_cast<VkStructureType>(1000479001);
inline constexpr auto VK_STRUCTURE_TYPE_PRESENT_WAIT_2_INFO_KHR = static_cast<VkStructureType>(1000480002);
inline constexpr auto VK_STRUCTURE_TYPE_RENDER_PASS_STRIPE_SUBMIT_INFO_ARM = static_cast<VkStructureType>(1000424004);

struct VkD3D12FenceSubmitInfoKHR {
    VkStructureType sType = static_cast<VkStructureType>(1000078002);
    const void* pNext{};
    uint32_t waitSemaphoreValuesCount{};
    const uint64_t* pWaitSemaphoreValues{};
    uint32_t signalSemaphoreValuesCount{};
    const uint64_t* pSignalSemaphoreValues{};
};

struct VkPhysicalDeviceDataGraphProcessingEngineARM {
    int32_t type{};
    VkBool32 isForeign{};
};

struct VkDataGraphProcessingEngineCreateInfoARM {
    VkStructureType sType = static_cast<VkStructureType>(1000507016);
    const void* pNext{};
    uint32_t processingEngineCount{};
    VkPhysicalDeviceDataGraphProcessingEngineARM* pProcessingEngines{};
};

struct VkDeviceFaultDebugInfoKHR {
    VkStructureType sType = static_cast<VkStructureType>(1000573003);
    void* pNext{};
    uint32_t vendorBinarySize{};
    void* pVendorBinaryData{};
};

struct VkDeviceFaultInfoKHR {
    VkStructureType sType = static_cast<VkStructureType>(1000573002);
    void* pNext{};
    VkFlags flags{};
    uint64_t groupId{};
    char description[VK_MAX_DESCRIPTION_SIZE]{};
    VkDeviceFaultAddressInfoEXT faultAddressInfo{};
    VkDeviceFaultAddressInfoEXT instructionAddressInfo{};
    VkDeviceFaultVendorInfoEXT vendorInfo{};
};

struct VkExportSemaphoreWin32HandleInfoKHR {
    VkStructureType sType = static_cast<VkStructureType>(1000078001);
    const void* pNext{};
    const void* pAttributes{};
    uint32_t dwAccess{};
    const wchar_t* name{};
};

struct VkFenceGetWin32HandleInfoKHR {
    VkStructureType sType = static_cast<VkStructureType>(1000114002);
    const void* pNext{};
    VkFence fence{};
    VkExternalFenceHandleTypeFlagBits handleType{};
};

struct VkImportFenceWin32HandleInfoKHR {
    VkStructureType sType = static_cast<VkStructureType>(1000114000);
    const void* pNext{};
    VkFence fence{};
    VkFenceImportFlags flags{};
    VkExternalFenceHandleTypeFlagBits handleType{};
    void* handle{};
    const wchar_t* name{};
};

struct VkImportSemaphoreWin32HandleInfoKHR {
    VkStructureType sType = static_cast<VkStructureType>(1000078000);
    const void* pNext{};
    VkSemaphore semaphore{};
    VkSemaphoreImportFlags flags{};
    VkExternalSemaphoreHandleTypeFlagBits handleType{};
    void* handle{};
    const wchar_t* name{};
};

struct VkLatencySleepInfoNV {
    VkStructureType sType = static_cast<VkStructureType>(1000505001);
    const void* pNext{};
    VkSemaphore signalSemaphore{};
    uint64_t value{};
};

struct VkPhysicalDeviceFaultFeaturesKHR {
    VkStructureType sType = static_cast<VkStructureType>(1000573000);
    void* pNext{};
    VkBool32 deviceFault{};
    VkBool32 deviceFaultVendorBinary{};
    VkBool32 deviceFaultReportMasked{};
    VkBool32 deviceFaultDeviceLostOnMasked{};
};

struct VkPhysicalDeviceQueueFamilyDataGraphProcessingEngineInfoARM {
    VkStructureType sType = static_cast<VkStructureType>(1000507019);
    const void* pNext{};
    uint32_t queueFamilyIndex{};
    int32_t engineType{};
};

struct VkPresentWait2InfoKHR {
    VkStructureType sType = static_cast<VkStructureType>(1000480002);
    const void* pNext{};
    uint64_t presentId{};
    uint64_t timeout{};
};

struct VkQueueFamilyDataGraphProcessingEnginePropertiesARM {
    VkStructureType sType = static_cast<VkStructureType>(1000507017);
    void* pNext{};
    VkExternalSemaphoreHandleTypeFlags foreignSemaphoreHandleTypes{};
    VkExternalMemoryHandleTypeFlags foreignMemoryHandleTypes{};
};

struct VkRenderPassStripeSubmitInfoARM {
    VkStructureType sType = static_cast<VkStructureType>(1000424004);
    const void* pNext{};
    uint32_t stripeSemaphoreInfoCount{};
    const VkSemaphoreSubmitInfo* pStripeSemaphoreInfos{};
};

struct VkSemaphoreGetWin32HandleInfoKHR {
    VkStructureType sType = static_cast<VkStructureType>(1000078003);
    const void* pNext{};
    VkSemaphore semaphore{};
    VkExternalSemaphoreHandleTypeFlagBits handleType{};
};

struct VkWin32KeyedMutexAcquireReleaseInfoKHR {
    VkStructureType sType = static_cast<VkStructureType>(1000075000);
    const void* pNext{};
    uint32_t acquireCount{};
    const VkDeviceMemory* pAcquireSyncs{};
    const uint64_t* pAcquireKeys{};
    const uint32_t* pAcquireTimeouts{};
    uint32_t releaseCount{};
    const VkDeviceMemory* pReleaseSyncs{};
    const uint64_t* pReleaseKeys{};
};

using PFN_vkCmdEndRendering2EXT = void(VKAPI_PTR*)(VkCommandBuffer commandBuffer, const void* pRenderingEndInfo);
using PFN_vkCmdEndRendering2KHR = void(VKAPI_PTR*)(VkCommandBuffer commandBuffer, const void* pRenderingEndInfo);
using PFN_vkGetDeviceFaultDebugInfoKHR = VkResult(VKAPI_PTR*)(VkDevice device, VkDeviceFaultDebugInfoKHR* pDebugInfo);
using PFN_vkGetDeviceFaultReportsKHR = VkResult(VKAPI_PTR*)(VkDevice device, uint64_t timeout, uint32_t* pFaultCounts, VkDeviceFaultInfoKHR* pFaultInfo);
using PFN_vkGetFenceWin32HandleKHR = VkResult(VKAPI_PTR*)(VkDevice device, const VkFenceGetWin32HandleInfoKHR* pGetWin32HandleInfo, void** pHandle);
using PFN_vkGetPhysicalDeviceQueueFamilyDataGraphProcessingEnginePropertiesARM = void(VKAPI_PTR*)(VkPhysicalDevice physicalDevice, const VkPhysicalDeviceQueueFamilyDataGraphProcessingEngineInfoARM* pQueueFamilyDataGraphProcessingEngineInfo, VkQueueFamilyDataGraphProcessingEnginePropertiesARM* pQueueFamilyDataGraphProcessingEngineProperties);
using PFN_vkGetSemaphoreWin32HandleKHR = VkResult(VKAPI_PTR*)(VkDevice device, const VkSemaphoreGetWin32HandleInfoKHR* pGetWin32HandleInfo, void** pHandle);
using PFN_vkImportFenceWin32HandleKHR = VkResult(VKAPI_PTR*)(VkDevice device, const VkImportFenceWin32HandleInfoKHR* pImportFenceWin32HandleInfo);
using PFN_vkImportSemaphoreWin32HandleKHR = VkResult(VKAPI_PTR*)(VkDevice device, const VkImportSemaphoreWin32HandleInfoKHR* pImportSemaphoreWin32HandleInfo);
using PFN_vkLatencySleepLegacyNV = void(VKAPI_PTR*)(VkDevice device, VkSemaphore signalSemaphore, uint64_t value);
using PFN_vkLatencySleepNV = VkResult(VKAPI_PTR*)(VkDevice device, VkSwapchainKHR swapchain, const VkLatencySleepInfoNV* pSleepInfo);
using PFN_vkQueueNotifyOutOfBandLegacyNV = void(VKAPI_PTR*)(VkQueue queue, uint32_t queueType);
using PFN_vkQueueNotifyOutOfBandNV = void(VKAPI_PTR*)(VkQueue queue, const void* pQueueTypeInfo);
using PFN_vkQueueSetPerfHintQCOM = VkResult(VKAPI_PTR*)(VkQueue queue, const void* pPerfHintInfo);
using PFN_vkReleaseSwapchainImagesKHR = VkResult(VKAPI_PTR*)(VkDevice device, const VkReleaseSwapchainImagesInfoEXT* pReleaseInfo);
using PFN_vkWaitForPresent2KHR = VkResult(VKAPI_PTR*)(VkDevice device, VkSwapchainKHR swapchain, const VkPresentWait2InfoKHR* pPresentWait2Info);

}  // namespace signalbox::newer
// clang-format on
