// Made by scripts/generate from the Vulkan 1.4.363 registry. Do not edit.
//
// The next layer's functions. To add one, write its name without "vk" in the layer's source, and run scripts/generate.
// Each table's load() asks its argument for the functions, and says how the registry provides each one:
//   command(name)                      under one name
//   of_instance_extension(name)        a device function that an instance extension adds
//   promoted(name, alias, version...)  under `alias` in an extension, and under `name` since that version of Vulkan
//   either(name, alias)                by two extensions
#pragma once

#include <vulkan/vulkan_core.h>

#include "generated/newer.h"

// clang-format off
namespace signalbox::generated {

// An instance function that may exist although it is invalid to call, as in Vulkan 1.0 without its extension.
template <class Function>
struct Promoted {
    Function call = nullptr;
    bool enabled = false;
};

struct InstanceFunctions {
    PFN_vkDestroyInstance DestroyInstance = nullptr;
    PFN_vkGetPhysicalDeviceProperties GetPhysicalDeviceProperties = nullptr;
    PFN_vkGetPhysicalDeviceQueueFamilyProperties GetPhysicalDeviceQueueFamilyProperties = nullptr;
    PFN_vkGetPhysicalDeviceMemoryProperties GetPhysicalDeviceMemoryProperties = nullptr;
    PFN_vkEnumerateDeviceExtensionProperties EnumerateDeviceExtensionProperties = nullptr;
    PFN_vkCreateDebugReportCallbackEXT CreateDebugReportCallbackEXT = nullptr;
    PFN_vkDestroyDebugReportCallbackEXT DestroyDebugReportCallbackEXT = nullptr;
    Promoted<PFN_vkGetPhysicalDeviceFeatures2> GetPhysicalDeviceFeatures2;
    Promoted<PFN_vkGetPhysicalDeviceProperties2> GetPhysicalDeviceProperties2;
    Promoted<PFN_vkGetPhysicalDeviceExternalSemaphoreProperties> GetPhysicalDeviceExternalSemaphoreProperties;
    Promoted<PFN_vkGetPhysicalDeviceExternalFenceProperties> GetPhysicalDeviceExternalFenceProperties;
    PFN_vkCreateDebugUtilsMessengerEXT CreateDebugUtilsMessengerEXT = nullptr;
    PFN_vkDestroyDebugUtilsMessengerEXT DestroyDebugUtilsMessengerEXT = nullptr;
    PFN_vkGetPhysicalDeviceToolProperties GetPhysicalDeviceToolProperties = nullptr;
    PFN_vkGetPhysicalDeviceToolPropertiesEXT GetPhysicalDeviceToolPropertiesEXT = nullptr;

    template <class Next>
    void load(const Next& next) {
        DestroyInstance = reinterpret_cast<PFN_vkDestroyInstance>(next.command("vkDestroyInstance"));
        GetPhysicalDeviceProperties = reinterpret_cast<PFN_vkGetPhysicalDeviceProperties>(next.command("vkGetPhysicalDeviceProperties"));
        GetPhysicalDeviceQueueFamilyProperties = reinterpret_cast<PFN_vkGetPhysicalDeviceQueueFamilyProperties>(next.command("vkGetPhysicalDeviceQueueFamilyProperties"));
        GetPhysicalDeviceMemoryProperties = reinterpret_cast<PFN_vkGetPhysicalDeviceMemoryProperties>(next.command("vkGetPhysicalDeviceMemoryProperties"));
        EnumerateDeviceExtensionProperties = reinterpret_cast<PFN_vkEnumerateDeviceExtensionProperties>(next.command("vkEnumerateDeviceExtensionProperties"));
        CreateDebugReportCallbackEXT = reinterpret_cast<PFN_vkCreateDebugReportCallbackEXT>(next.command("vkCreateDebugReportCallbackEXT"));
        DestroyDebugReportCallbackEXT = reinterpret_cast<PFN_vkDestroyDebugReportCallbackEXT>(next.command("vkDestroyDebugReportCallbackEXT"));
        next.promoted(GetPhysicalDeviceFeatures2, "vkGetPhysicalDeviceFeatures2", "vkGetPhysicalDeviceFeatures2KHR", VK_MAKE_API_VERSION(0, 1, 1, 0), "VK_KHR_get_physical_device_properties2");
        next.promoted(GetPhysicalDeviceProperties2, "vkGetPhysicalDeviceProperties2", "vkGetPhysicalDeviceProperties2KHR", VK_MAKE_API_VERSION(0, 1, 1, 0), "VK_KHR_get_physical_device_properties2");
        next.promoted(GetPhysicalDeviceExternalSemaphoreProperties, "vkGetPhysicalDeviceExternalSemaphoreProperties", "vkGetPhysicalDeviceExternalSemaphorePropertiesKHR", VK_MAKE_API_VERSION(0, 1, 1, 0), "VK_KHR_external_semaphore_capabilities");
        next.promoted(GetPhysicalDeviceExternalFenceProperties, "vkGetPhysicalDeviceExternalFenceProperties", "vkGetPhysicalDeviceExternalFencePropertiesKHR", VK_MAKE_API_VERSION(0, 1, 1, 0), "VK_KHR_external_fence_capabilities");
        CreateDebugUtilsMessengerEXT = reinterpret_cast<PFN_vkCreateDebugUtilsMessengerEXT>(next.command("vkCreateDebugUtilsMessengerEXT"));
        DestroyDebugUtilsMessengerEXT = reinterpret_cast<PFN_vkDestroyDebugUtilsMessengerEXT>(next.command("vkDestroyDebugUtilsMessengerEXT"));
        GetPhysicalDeviceToolProperties = reinterpret_cast<PFN_vkGetPhysicalDeviceToolProperties>(next.command("vkGetPhysicalDeviceToolProperties"));
        GetPhysicalDeviceToolPropertiesEXT = reinterpret_cast<PFN_vkGetPhysicalDeviceToolPropertiesEXT>(next.command("vkGetPhysicalDeviceToolPropertiesEXT"));
    }
};

struct DeviceFunctions {
    PFN_vkDestroyDevice DestroyDevice = nullptr;
    PFN_vkGetDeviceQueue GetDeviceQueue = nullptr;
    PFN_vkQueueSubmit QueueSubmit = nullptr;
    PFN_vkQueueWaitIdle QueueWaitIdle = nullptr;
    PFN_vkDeviceWaitIdle DeviceWaitIdle = nullptr;
    PFN_vkAllocateMemory AllocateMemory = nullptr;
    PFN_vkFreeMemory FreeMemory = nullptr;
    PFN_vkMapMemory MapMemory = nullptr;
    PFN_vkGetBufferMemoryRequirements GetBufferMemoryRequirements = nullptr;
    PFN_vkBindBufferMemory BindBufferMemory = nullptr;
    PFN_vkQueueBindSparse QueueBindSparse = nullptr;
    PFN_vkCreateFence CreateFence = nullptr;
    PFN_vkDestroyFence DestroyFence = nullptr;
    PFN_vkResetFences ResetFences = nullptr;
    PFN_vkGetFenceStatus GetFenceStatus = nullptr;
    PFN_vkWaitForFences WaitForFences = nullptr;
    PFN_vkCreateSemaphore CreateSemaphore = nullptr;
    PFN_vkDestroySemaphore DestroySemaphore = nullptr;
    PFN_vkCreateEvent CreateEvent = nullptr;
    PFN_vkDestroyEvent DestroyEvent = nullptr;
    PFN_vkGetEventStatus GetEventStatus = nullptr;
    PFN_vkSetEvent SetEvent = nullptr;
    PFN_vkResetEvent ResetEvent = nullptr;
    PFN_vkCreateQueryPool CreateQueryPool = nullptr;
    PFN_vkDestroyQueryPool DestroyQueryPool = nullptr;
    PFN_vkGetQueryPoolResults GetQueryPoolResults = nullptr;
    PFN_vkResetQueryPool ResetQueryPool = nullptr;
    PFN_vkCreateBuffer CreateBuffer = nullptr;
    PFN_vkDestroyBuffer DestroyBuffer = nullptr;
    PFN_vkCreateRenderPass CreateRenderPass = nullptr;
    PFN_vkCreateCommandPool CreateCommandPool = nullptr;
    PFN_vkDestroyCommandPool DestroyCommandPool = nullptr;
    PFN_vkResetCommandPool ResetCommandPool = nullptr;
    PFN_vkAllocateCommandBuffers AllocateCommandBuffers = nullptr;
    PFN_vkFreeCommandBuffers FreeCommandBuffers = nullptr;
    PFN_vkBeginCommandBuffer BeginCommandBuffer = nullptr;
    PFN_vkEndCommandBuffer EndCommandBuffer = nullptr;
    PFN_vkResetCommandBuffer ResetCommandBuffer = nullptr;
    PFN_vkCmdFillBuffer CmdFillBuffer = nullptr;
    PFN_vkCmdSetEvent CmdSetEvent = nullptr;
    PFN_vkCmdResetEvent CmdResetEvent = nullptr;
    PFN_vkCmdWaitEvents CmdWaitEvents = nullptr;
    PFN_vkCmdPipelineBarrier CmdPipelineBarrier = nullptr;
    PFN_vkCmdEndQuery CmdEndQuery = nullptr;
    PFN_vkCmdResetQueryPool CmdResetQueryPool = nullptr;
    PFN_vkCmdWriteTimestamp CmdWriteTimestamp = nullptr;
    PFN_vkCmdCopyQueryPoolResults CmdCopyQueryPoolResults = nullptr;
    PFN_vkCmdBeginRenderPass CmdBeginRenderPass = nullptr;
    PFN_vkCmdNextSubpass CmdNextSubpass = nullptr;
    PFN_vkCmdEndRenderPass CmdEndRenderPass = nullptr;
    PFN_vkCmdExecuteCommands CmdExecuteCommands = nullptr;
    PFN_vkCreateSharedSwapchainsKHR CreateSharedSwapchainsKHR = nullptr;
    PFN_vkCreateSwapchainKHR CreateSwapchainKHR = nullptr;
    PFN_vkDestroySwapchainKHR DestroySwapchainKHR = nullptr;
    PFN_vkAcquireNextImageKHR AcquireNextImageKHR = nullptr;
    PFN_vkQueuePresentKHR QueuePresentKHR = nullptr;
    PFN_vkDebugMarkerSetObjectNameEXT DebugMarkerSetObjectNameEXT = nullptr;
    PFN_vkDebugMarkerSetObjectTagEXT DebugMarkerSetObjectTagEXT = nullptr;
    PFN_vkCmdDebugMarkerBeginEXT CmdDebugMarkerBeginEXT = nullptr;
    PFN_vkCmdDebugMarkerEndEXT CmdDebugMarkerEndEXT = nullptr;
    PFN_vkTrimCommandPool TrimCommandPool = nullptr;
    newer::PFN_vkGetSemaphoreWin32HandleKHR GetSemaphoreWin32HandleKHR = nullptr;
    newer::PFN_vkImportSemaphoreWin32HandleKHR ImportSemaphoreWin32HandleKHR = nullptr;
    PFN_vkGetSemaphoreFdKHR GetSemaphoreFdKHR = nullptr;
    PFN_vkImportSemaphoreFdKHR ImportSemaphoreFdKHR = nullptr;
    newer::PFN_vkGetFenceWin32HandleKHR GetFenceWin32HandleKHR = nullptr;
    newer::PFN_vkImportFenceWin32HandleKHR ImportFenceWin32HandleKHR = nullptr;
    PFN_vkGetFenceFdKHR GetFenceFdKHR = nullptr;
    PFN_vkImportFenceFdKHR ImportFenceFdKHR = nullptr;
    PFN_vkRegisterDeviceEventEXT RegisterDeviceEventEXT = nullptr;
    PFN_vkRegisterDisplayEventEXT RegisterDisplayEventEXT = nullptr;
    PFN_vkAcquireNextImage2KHR AcquireNextImage2KHR = nullptr;
    PFN_vkGetDeviceQueue2 GetDeviceQueue2 = nullptr;
    PFN_vkGetCalibratedTimestampsEXT GetCalibratedTimestamps = nullptr;
    PFN_vkSetDebugUtilsObjectNameEXT SetDebugUtilsObjectNameEXT = nullptr;
    PFN_vkSetDebugUtilsObjectTagEXT SetDebugUtilsObjectTagEXT = nullptr;
    PFN_vkQueueBeginDebugUtilsLabelEXT QueueBeginDebugUtilsLabelEXT = nullptr;
    PFN_vkQueueEndDebugUtilsLabelEXT QueueEndDebugUtilsLabelEXT = nullptr;
    PFN_vkQueueInsertDebugUtilsLabelEXT QueueInsertDebugUtilsLabelEXT = nullptr;
    PFN_vkCmdBeginDebugUtilsLabelEXT CmdBeginDebugUtilsLabelEXT = nullptr;
    PFN_vkCmdEndDebugUtilsLabelEXT CmdEndDebugUtilsLabelEXT = nullptr;
    PFN_vkCmdWriteBufferMarkerAMD CmdWriteBufferMarkerAMD = nullptr;
    PFN_vkCreateRenderPass2 CreateRenderPass2 = nullptr;
    PFN_vkCmdBeginRenderPass2 CmdBeginRenderPass2 = nullptr;
    PFN_vkCmdNextSubpass2 CmdNextSubpass2 = nullptr;
    PFN_vkCmdEndRenderPass2 CmdEndRenderPass2 = nullptr;
    PFN_vkGetSemaphoreCounterValue GetSemaphoreCounterValue = nullptr;
    PFN_vkWaitSemaphores WaitSemaphores = nullptr;
    PFN_vkSignalSemaphore SignalSemaphore = nullptr;
    PFN_vkCmdSetCheckpointNV CmdSetCheckpointNV = nullptr;
    PFN_vkGetQueueCheckpointDataNV GetQueueCheckpointDataNV = nullptr;
    PFN_vkCmdEndQueryIndexedEXT CmdEndQueryIndexedEXT = nullptr;
    PFN_vkCmdWriteAccelerationStructuresPropertiesKHR CmdWriteAccelerationStructuresPropertiesKHR = nullptr;
    PFN_vkCmdWriteAccelerationStructuresPropertiesNV CmdWriteAccelerationStructuresPropertiesNV = nullptr;
    PFN_vkQueueSetPerformanceConfigurationINTEL QueueSetPerformanceConfigurationINTEL = nullptr;
    PFN_vkCmdSetEvent2 CmdSetEvent2 = nullptr;
    PFN_vkCmdResetEvent2 CmdResetEvent2 = nullptr;
    PFN_vkCmdWaitEvents2 CmdWaitEvents2 = nullptr;
    PFN_vkQueueSubmit2 QueueSubmit2 = nullptr;
    PFN_vkCmdWriteTimestamp2 CmdWriteTimestamp2 = nullptr;
    PFN_vkGetQueueCheckpointData2NV GetQueueCheckpointData2NV = nullptr;
    newer::PFN_vkWaitForPresent2KHR WaitForPresent2KHR = nullptr;
    PFN_vkWaitForPresentKHR WaitForPresentKHR = nullptr;
    PFN_vkCmdBeginRendering CmdBeginRendering = nullptr;
    PFN_vkCmdEndRendering CmdEndRendering = nullptr;
    newer::PFN_vkCmdEndRendering2EXT CmdEndRendering2 = nullptr;
    PFN_vkCmdWriteMicromapsPropertiesEXT CmdWriteMicromapsPropertiesEXT = nullptr;
    PFN_vkReleaseSwapchainImagesEXT ReleaseSwapchainImagesEXT = nullptr;
    newer::PFN_vkReleaseSwapchainImagesKHR ReleaseSwapchainImagesKHR = nullptr;
    newer::PFN_vkLatencySleepNV LatencySleepNV = nullptr;
    newer::PFN_vkQueueNotifyOutOfBandNV QueueNotifyOutOfBandNV = nullptr;
    newer::PFN_vkLatencySleepLegacyNV LatencySleepLegacyNV = nullptr;
    newer::PFN_vkQueueNotifyOutOfBandLegacyNV QueueNotifyOutOfBandLegacyNV = nullptr;
    newer::PFN_vkQueueSetPerfHintQCOM QueueSetPerfHintQCOM = nullptr;

    template <class Next>
    void load(const Next& next) {
        DestroyDevice = reinterpret_cast<PFN_vkDestroyDevice>(next.command("vkDestroyDevice"));
        GetDeviceQueue = reinterpret_cast<PFN_vkGetDeviceQueue>(next.command("vkGetDeviceQueue"));
        QueueSubmit = reinterpret_cast<PFN_vkQueueSubmit>(next.command("vkQueueSubmit"));
        QueueWaitIdle = reinterpret_cast<PFN_vkQueueWaitIdle>(next.command("vkQueueWaitIdle"));
        DeviceWaitIdle = reinterpret_cast<PFN_vkDeviceWaitIdle>(next.command("vkDeviceWaitIdle"));
        AllocateMemory = reinterpret_cast<PFN_vkAllocateMemory>(next.command("vkAllocateMemory"));
        FreeMemory = reinterpret_cast<PFN_vkFreeMemory>(next.command("vkFreeMemory"));
        MapMemory = reinterpret_cast<PFN_vkMapMemory>(next.command("vkMapMemory"));
        GetBufferMemoryRequirements = reinterpret_cast<PFN_vkGetBufferMemoryRequirements>(next.command("vkGetBufferMemoryRequirements"));
        BindBufferMemory = reinterpret_cast<PFN_vkBindBufferMemory>(next.command("vkBindBufferMemory"));
        QueueBindSparse = reinterpret_cast<PFN_vkQueueBindSparse>(next.command("vkQueueBindSparse"));
        CreateFence = reinterpret_cast<PFN_vkCreateFence>(next.command("vkCreateFence"));
        DestroyFence = reinterpret_cast<PFN_vkDestroyFence>(next.command("vkDestroyFence"));
        ResetFences = reinterpret_cast<PFN_vkResetFences>(next.command("vkResetFences"));
        GetFenceStatus = reinterpret_cast<PFN_vkGetFenceStatus>(next.command("vkGetFenceStatus"));
        WaitForFences = reinterpret_cast<PFN_vkWaitForFences>(next.command("vkWaitForFences"));
        CreateSemaphore = reinterpret_cast<PFN_vkCreateSemaphore>(next.command("vkCreateSemaphore"));
        DestroySemaphore = reinterpret_cast<PFN_vkDestroySemaphore>(next.command("vkDestroySemaphore"));
        CreateEvent = reinterpret_cast<PFN_vkCreateEvent>(next.command("vkCreateEvent"));
        DestroyEvent = reinterpret_cast<PFN_vkDestroyEvent>(next.command("vkDestroyEvent"));
        GetEventStatus = reinterpret_cast<PFN_vkGetEventStatus>(next.command("vkGetEventStatus"));
        SetEvent = reinterpret_cast<PFN_vkSetEvent>(next.command("vkSetEvent"));
        ResetEvent = reinterpret_cast<PFN_vkResetEvent>(next.command("vkResetEvent"));
        CreateQueryPool = reinterpret_cast<PFN_vkCreateQueryPool>(next.command("vkCreateQueryPool"));
        DestroyQueryPool = reinterpret_cast<PFN_vkDestroyQueryPool>(next.command("vkDestroyQueryPool"));
        GetQueryPoolResults = reinterpret_cast<PFN_vkGetQueryPoolResults>(next.command("vkGetQueryPoolResults"));
        ResetQueryPool = reinterpret_cast<PFN_vkResetQueryPool>(next.promoted("vkResetQueryPool", "vkResetQueryPoolEXT", VK_MAKE_API_VERSION(0, 1, 2, 0)));
        CreateBuffer = reinterpret_cast<PFN_vkCreateBuffer>(next.command("vkCreateBuffer"));
        DestroyBuffer = reinterpret_cast<PFN_vkDestroyBuffer>(next.command("vkDestroyBuffer"));
        CreateRenderPass = reinterpret_cast<PFN_vkCreateRenderPass>(next.command("vkCreateRenderPass"));
        CreateCommandPool = reinterpret_cast<PFN_vkCreateCommandPool>(next.command("vkCreateCommandPool"));
        DestroyCommandPool = reinterpret_cast<PFN_vkDestroyCommandPool>(next.command("vkDestroyCommandPool"));
        ResetCommandPool = reinterpret_cast<PFN_vkResetCommandPool>(next.command("vkResetCommandPool"));
        AllocateCommandBuffers = reinterpret_cast<PFN_vkAllocateCommandBuffers>(next.command("vkAllocateCommandBuffers"));
        FreeCommandBuffers = reinterpret_cast<PFN_vkFreeCommandBuffers>(next.command("vkFreeCommandBuffers"));
        BeginCommandBuffer = reinterpret_cast<PFN_vkBeginCommandBuffer>(next.command("vkBeginCommandBuffer"));
        EndCommandBuffer = reinterpret_cast<PFN_vkEndCommandBuffer>(next.command("vkEndCommandBuffer"));
        ResetCommandBuffer = reinterpret_cast<PFN_vkResetCommandBuffer>(next.command("vkResetCommandBuffer"));
        CmdFillBuffer = reinterpret_cast<PFN_vkCmdFillBuffer>(next.command("vkCmdFillBuffer"));
        CmdSetEvent = reinterpret_cast<PFN_vkCmdSetEvent>(next.command("vkCmdSetEvent"));
        CmdResetEvent = reinterpret_cast<PFN_vkCmdResetEvent>(next.command("vkCmdResetEvent"));
        CmdWaitEvents = reinterpret_cast<PFN_vkCmdWaitEvents>(next.command("vkCmdWaitEvents"));
        CmdPipelineBarrier = reinterpret_cast<PFN_vkCmdPipelineBarrier>(next.command("vkCmdPipelineBarrier"));
        CmdEndQuery = reinterpret_cast<PFN_vkCmdEndQuery>(next.command("vkCmdEndQuery"));
        CmdResetQueryPool = reinterpret_cast<PFN_vkCmdResetQueryPool>(next.command("vkCmdResetQueryPool"));
        CmdWriteTimestamp = reinterpret_cast<PFN_vkCmdWriteTimestamp>(next.command("vkCmdWriteTimestamp"));
        CmdCopyQueryPoolResults = reinterpret_cast<PFN_vkCmdCopyQueryPoolResults>(next.command("vkCmdCopyQueryPoolResults"));
        CmdBeginRenderPass = reinterpret_cast<PFN_vkCmdBeginRenderPass>(next.command("vkCmdBeginRenderPass"));
        CmdNextSubpass = reinterpret_cast<PFN_vkCmdNextSubpass>(next.command("vkCmdNextSubpass"));
        CmdEndRenderPass = reinterpret_cast<PFN_vkCmdEndRenderPass>(next.command("vkCmdEndRenderPass"));
        CmdExecuteCommands = reinterpret_cast<PFN_vkCmdExecuteCommands>(next.command("vkCmdExecuteCommands"));
        CreateSharedSwapchainsKHR = reinterpret_cast<PFN_vkCreateSharedSwapchainsKHR>(next.command("vkCreateSharedSwapchainsKHR"));
        CreateSwapchainKHR = reinterpret_cast<PFN_vkCreateSwapchainKHR>(next.command("vkCreateSwapchainKHR"));
        DestroySwapchainKHR = reinterpret_cast<PFN_vkDestroySwapchainKHR>(next.command("vkDestroySwapchainKHR"));
        AcquireNextImageKHR = reinterpret_cast<PFN_vkAcquireNextImageKHR>(next.command("vkAcquireNextImageKHR"));
        QueuePresentKHR = reinterpret_cast<PFN_vkQueuePresentKHR>(next.command("vkQueuePresentKHR"));
        DebugMarkerSetObjectNameEXT = reinterpret_cast<PFN_vkDebugMarkerSetObjectNameEXT>(next.command("vkDebugMarkerSetObjectNameEXT"));
        DebugMarkerSetObjectTagEXT = reinterpret_cast<PFN_vkDebugMarkerSetObjectTagEXT>(next.command("vkDebugMarkerSetObjectTagEXT"));
        CmdDebugMarkerBeginEXT = reinterpret_cast<PFN_vkCmdDebugMarkerBeginEXT>(next.command("vkCmdDebugMarkerBeginEXT"));
        CmdDebugMarkerEndEXT = reinterpret_cast<PFN_vkCmdDebugMarkerEndEXT>(next.command("vkCmdDebugMarkerEndEXT"));
        TrimCommandPool = reinterpret_cast<PFN_vkTrimCommandPool>(next.promoted("vkTrimCommandPool", "vkTrimCommandPoolKHR", VK_MAKE_API_VERSION(0, 1, 1, 0)));
        GetSemaphoreWin32HandleKHR = reinterpret_cast<newer::PFN_vkGetSemaphoreWin32HandleKHR>(next.command("vkGetSemaphoreWin32HandleKHR"));
        ImportSemaphoreWin32HandleKHR = reinterpret_cast<newer::PFN_vkImportSemaphoreWin32HandleKHR>(next.command("vkImportSemaphoreWin32HandleKHR"));
        GetSemaphoreFdKHR = reinterpret_cast<PFN_vkGetSemaphoreFdKHR>(next.command("vkGetSemaphoreFdKHR"));
        ImportSemaphoreFdKHR = reinterpret_cast<PFN_vkImportSemaphoreFdKHR>(next.command("vkImportSemaphoreFdKHR"));
        GetFenceWin32HandleKHR = reinterpret_cast<newer::PFN_vkGetFenceWin32HandleKHR>(next.command("vkGetFenceWin32HandleKHR"));
        ImportFenceWin32HandleKHR = reinterpret_cast<newer::PFN_vkImportFenceWin32HandleKHR>(next.command("vkImportFenceWin32HandleKHR"));
        GetFenceFdKHR = reinterpret_cast<PFN_vkGetFenceFdKHR>(next.command("vkGetFenceFdKHR"));
        ImportFenceFdKHR = reinterpret_cast<PFN_vkImportFenceFdKHR>(next.command("vkImportFenceFdKHR"));
        RegisterDeviceEventEXT = reinterpret_cast<PFN_vkRegisterDeviceEventEXT>(next.command("vkRegisterDeviceEventEXT"));
        RegisterDisplayEventEXT = reinterpret_cast<PFN_vkRegisterDisplayEventEXT>(next.command("vkRegisterDisplayEventEXT"));
        AcquireNextImage2KHR = reinterpret_cast<PFN_vkAcquireNextImage2KHR>(next.command("vkAcquireNextImage2KHR"));
        GetDeviceQueue2 = reinterpret_cast<PFN_vkGetDeviceQueue2>(next.command("vkGetDeviceQueue2"));
        GetCalibratedTimestamps = reinterpret_cast<PFN_vkGetCalibratedTimestampsEXT>(next.either("vkGetCalibratedTimestampsEXT", "vkGetCalibratedTimestampsKHR"));
        SetDebugUtilsObjectNameEXT = reinterpret_cast<PFN_vkSetDebugUtilsObjectNameEXT>(next.of_instance_extension("vkSetDebugUtilsObjectNameEXT"));
        SetDebugUtilsObjectTagEXT = reinterpret_cast<PFN_vkSetDebugUtilsObjectTagEXT>(next.of_instance_extension("vkSetDebugUtilsObjectTagEXT"));
        QueueBeginDebugUtilsLabelEXT = reinterpret_cast<PFN_vkQueueBeginDebugUtilsLabelEXT>(next.of_instance_extension("vkQueueBeginDebugUtilsLabelEXT"));
        QueueEndDebugUtilsLabelEXT = reinterpret_cast<PFN_vkQueueEndDebugUtilsLabelEXT>(next.of_instance_extension("vkQueueEndDebugUtilsLabelEXT"));
        QueueInsertDebugUtilsLabelEXT = reinterpret_cast<PFN_vkQueueInsertDebugUtilsLabelEXT>(next.of_instance_extension("vkQueueInsertDebugUtilsLabelEXT"));
        CmdBeginDebugUtilsLabelEXT = reinterpret_cast<PFN_vkCmdBeginDebugUtilsLabelEXT>(next.of_instance_extension("vkCmdBeginDebugUtilsLabelEXT"));
        CmdEndDebugUtilsLabelEXT = reinterpret_cast<PFN_vkCmdEndDebugUtilsLabelEXT>(next.of_instance_extension("vkCmdEndDebugUtilsLabelEXT"));
        CmdWriteBufferMarkerAMD = reinterpret_cast<PFN_vkCmdWriteBufferMarkerAMD>(next.command("vkCmdWriteBufferMarkerAMD"));
        CreateRenderPass2 = reinterpret_cast<PFN_vkCreateRenderPass2>(next.promoted("vkCreateRenderPass2", "vkCreateRenderPass2KHR", VK_MAKE_API_VERSION(0, 1, 2, 0)));
        CmdBeginRenderPass2 = reinterpret_cast<PFN_vkCmdBeginRenderPass2>(next.promoted("vkCmdBeginRenderPass2", "vkCmdBeginRenderPass2KHR", VK_MAKE_API_VERSION(0, 1, 2, 0)));
        CmdNextSubpass2 = reinterpret_cast<PFN_vkCmdNextSubpass2>(next.promoted("vkCmdNextSubpass2", "vkCmdNextSubpass2KHR", VK_MAKE_API_VERSION(0, 1, 2, 0)));
        CmdEndRenderPass2 = reinterpret_cast<PFN_vkCmdEndRenderPass2>(next.promoted("vkCmdEndRenderPass2", "vkCmdEndRenderPass2KHR", VK_MAKE_API_VERSION(0, 1, 2, 0)));
        GetSemaphoreCounterValue = reinterpret_cast<PFN_vkGetSemaphoreCounterValue>(next.promoted("vkGetSemaphoreCounterValue", "vkGetSemaphoreCounterValueKHR", VK_MAKE_API_VERSION(0, 1, 2, 0)));
        WaitSemaphores = reinterpret_cast<PFN_vkWaitSemaphores>(next.promoted("vkWaitSemaphores", "vkWaitSemaphoresKHR", VK_MAKE_API_VERSION(0, 1, 2, 0)));
        SignalSemaphore = reinterpret_cast<PFN_vkSignalSemaphore>(next.promoted("vkSignalSemaphore", "vkSignalSemaphoreKHR", VK_MAKE_API_VERSION(0, 1, 2, 0)));
        CmdSetCheckpointNV = reinterpret_cast<PFN_vkCmdSetCheckpointNV>(next.command("vkCmdSetCheckpointNV"));
        GetQueueCheckpointDataNV = reinterpret_cast<PFN_vkGetQueueCheckpointDataNV>(next.command("vkGetQueueCheckpointDataNV"));
        CmdEndQueryIndexedEXT = reinterpret_cast<PFN_vkCmdEndQueryIndexedEXT>(next.command("vkCmdEndQueryIndexedEXT"));
        CmdWriteAccelerationStructuresPropertiesKHR = reinterpret_cast<PFN_vkCmdWriteAccelerationStructuresPropertiesKHR>(next.command("vkCmdWriteAccelerationStructuresPropertiesKHR"));
        CmdWriteAccelerationStructuresPropertiesNV = reinterpret_cast<PFN_vkCmdWriteAccelerationStructuresPropertiesNV>(next.command("vkCmdWriteAccelerationStructuresPropertiesNV"));
        QueueSetPerformanceConfigurationINTEL = reinterpret_cast<PFN_vkQueueSetPerformanceConfigurationINTEL>(next.command("vkQueueSetPerformanceConfigurationINTEL"));
        CmdSetEvent2 = reinterpret_cast<PFN_vkCmdSetEvent2>(next.promoted("vkCmdSetEvent2", "vkCmdSetEvent2KHR", VK_MAKE_API_VERSION(0, 1, 3, 0)));
        CmdResetEvent2 = reinterpret_cast<PFN_vkCmdResetEvent2>(next.promoted("vkCmdResetEvent2", "vkCmdResetEvent2KHR", VK_MAKE_API_VERSION(0, 1, 3, 0)));
        CmdWaitEvents2 = reinterpret_cast<PFN_vkCmdWaitEvents2>(next.promoted("vkCmdWaitEvents2", "vkCmdWaitEvents2KHR", VK_MAKE_API_VERSION(0, 1, 3, 0)));
        QueueSubmit2 = reinterpret_cast<PFN_vkQueueSubmit2>(next.promoted("vkQueueSubmit2", "vkQueueSubmit2KHR", VK_MAKE_API_VERSION(0, 1, 3, 0)));
        CmdWriteTimestamp2 = reinterpret_cast<PFN_vkCmdWriteTimestamp2>(next.promoted("vkCmdWriteTimestamp2", "vkCmdWriteTimestamp2KHR", VK_MAKE_API_VERSION(0, 1, 3, 0)));
        GetQueueCheckpointData2NV = reinterpret_cast<PFN_vkGetQueueCheckpointData2NV>(next.command("vkGetQueueCheckpointData2NV"));
        WaitForPresent2KHR = reinterpret_cast<newer::PFN_vkWaitForPresent2KHR>(next.command("vkWaitForPresent2KHR"));
        WaitForPresentKHR = reinterpret_cast<PFN_vkWaitForPresentKHR>(next.command("vkWaitForPresentKHR"));
        CmdBeginRendering = reinterpret_cast<PFN_vkCmdBeginRendering>(next.promoted("vkCmdBeginRendering", "vkCmdBeginRenderingKHR", VK_MAKE_API_VERSION(0, 1, 3, 0)));
        CmdEndRendering = reinterpret_cast<PFN_vkCmdEndRendering>(next.promoted("vkCmdEndRendering", "vkCmdEndRenderingKHR", VK_MAKE_API_VERSION(0, 1, 3, 0)));
        CmdEndRendering2 = reinterpret_cast<newer::PFN_vkCmdEndRendering2EXT>(next.either("vkCmdEndRendering2EXT", "vkCmdEndRendering2KHR"));
        CmdWriteMicromapsPropertiesEXT = reinterpret_cast<PFN_vkCmdWriteMicromapsPropertiesEXT>(next.command("vkCmdWriteMicromapsPropertiesEXT"));
        ReleaseSwapchainImagesEXT = reinterpret_cast<PFN_vkReleaseSwapchainImagesEXT>(next.command("vkReleaseSwapchainImagesEXT"));
        ReleaseSwapchainImagesKHR = reinterpret_cast<newer::PFN_vkReleaseSwapchainImagesKHR>(next.command("vkReleaseSwapchainImagesKHR"));
        LatencySleepNV = reinterpret_cast<newer::PFN_vkLatencySleepNV>(next.command("vkLatencySleepNV"));
        QueueNotifyOutOfBandNV = reinterpret_cast<newer::PFN_vkQueueNotifyOutOfBandNV>(next.command("vkQueueNotifyOutOfBandNV"));
        LatencySleepLegacyNV = reinterpret_cast<newer::PFN_vkLatencySleepLegacyNV>(next.command("vkLatencySleepLegacyNV"));
        QueueNotifyOutOfBandLegacyNV = reinterpret_cast<newer::PFN_vkQueueNotifyOutOfBandLegacyNV>(next.command("vkQueueNotifyOutOfBandLegacyNV"));
        QueueSetPerfHintQCOM = reinterpret_cast<newer::PFN_vkQueueSetPerfHintQCOM>(next.command("vkQueueSetPerfHintQCOM"));
    }
};

}  // namespace signalbox::generated
// clang-format on
