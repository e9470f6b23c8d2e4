// The next layer's device functions. A function that it lacks is null, never a stub.
#pragma once

#include <vulkan/vk_layer.h>
#include <vulkan/vulkan_core.h>

#include "api/newer_vulkan.h"
#include "api/transfer.h"

namespace signalbox {

#define SIGNALBOX_DEVICE_FUNCTIONS(X)              \
    X(DestroyDevice)                               \
    X(GetDeviceQueue)                              \
    X(GetDeviceQueue2)                             \
    X(DeviceWaitIdle)                              \
    X(QueueWaitIdle)                               \
    X(QueueSubmit)                                 \
    X(QueueBindSparse)                             \
    X(QueuePresentKHR)                             \
    X(CreateSemaphore)                             \
    X(DestroySemaphore)                            \
    X(CreateFence)                                 \
    X(DestroyFence)                                \
    X(ResetFences)                                 \
    X(GetFenceStatus)                              \
    X(WaitForFences)                               \
    X(RegisterDeviceEventEXT)                      \
    X(RegisterDisplayEventEXT)                     \
    X(GetSemaphoreFdKHR)                           \
    X(ImportSemaphoreFdKHR)                        \
    X(GetFenceFdKHR)                               \
    X(ImportFenceFdKHR)                            \
    X(CreateSwapchainKHR)                          \
    X(CreateSharedSwapchainsKHR)                   \
    X(DestroySwapchainKHR)                         \
    X(AcquireNextImageKHR)                         \
    X(AcquireNextImage2KHR)                        \
    X(ReleaseSwapchainImagesEXT)                   \
    X(WaitForPresentKHR)                           \
    X(DebugMarkerSetObjectNameEXT)                 \
    X(DebugMarkerSetObjectTagEXT)                  \
    X(QueueSetPerformanceConfigurationINTEL)       \
    X(GetQueueCheckpointDataNV)                    \
    X(GetQueueCheckpointData2NV)                   \
    X(CreateCommandPool)                           \
    X(DestroyCommandPool)                          \
    X(AllocateCommandBuffers)                      \
    X(BeginCommandBuffer)                          \
    X(CmdPipelineBarrier)                          \
    X(EndCommandBuffer)                            \
    X(ResetCommandPool)                            \
    X(FreeCommandBuffers)                          \
    X(ResetCommandBuffer)                          \
    X(CmdExecuteCommands)                          \
    X(CreateEvent)                                 \
    X(DestroyEvent)                                \
    X(SetEvent)                                    \
    X(ResetEvent)                                  \
    X(GetEventStatus)                              \
    X(CmdSetEvent)                                 \
    X(CmdResetEvent)                               \
    X(CmdWaitEvents)                               \
    X(CreateQueryPool)                             \
    X(DestroyQueryPool)                            \
    X(GetQueryPoolResults)                         \
    X(CmdResetQueryPool)                           \
    X(CmdEndQuery)                                 \
    X(CmdEndQueryIndexedEXT)                       \
    X(CmdWriteTimestamp)                           \
    X(CmdCopyQueryPoolResults)                     \
    X(CmdWriteAccelerationStructuresPropertiesKHR) \
    X(CmdWriteAccelerationStructuresPropertiesNV)  \
    X(CmdWriteMicromapsPropertiesEXT)

// Device functions of an instance extension, which some loaders serve through the instance alone.
#define SIGNALBOX_DEBUG_UTILS_FUNCTIONS(X) \
    X(SetDebugUtilsObjectNameEXT)          \
    X(SetDebugUtilsObjectTagEXT)           \
    X(QueueBeginDebugUtilsLabelEXT)        \
    X(QueueEndDebugUtilsLabelEXT)          \
    X(QueueInsertDebugUtilsLabelEXT)

// Functions that an extension has too, with its suffix, and the version that made them core.
#define SIGNALBOX_PROMOTED_FUNCTIONS(X)                    \
    X(TrimCommandPool, "KHR", VK_API_VERSION_1_1)          \
    X(GetSemaphoreCounterValue, "KHR", VK_API_VERSION_1_2) \
    X(WaitSemaphores, "KHR", VK_API_VERSION_1_2)           \
    X(SignalSemaphore, "KHR", VK_API_VERSION_1_2)          \
    X(ResetQueryPool, "EXT", VK_API_VERSION_1_2)           \
    X(QueueSubmit2, "KHR", VK_API_VERSION_1_3)             \
    X(CmdSetEvent2, "KHR", VK_API_VERSION_1_3)             \
    X(CmdResetEvent2, "KHR", VK_API_VERSION_1_3)           \
    X(CmdWaitEvents2, "KHR", VK_API_VERSION_1_3)           \
    X(CmdWriteTimestamp2, "KHR", VK_API_VERSION_1_3)

// Functions that Debian 12's vulkan_core.h lacks, with their types.
#define SIGNALBOX_NEWER_FUNCTIONS(X)                               \
    X(GetSemaphoreWin32HandleKHR, GetSemaphoreWin32Function)       \
    X(ImportSemaphoreWin32HandleKHR, ImportSemaphoreWin32Function) \
    X(GetFenceWin32HandleKHR, GetFenceWin32Function)               \
    X(ImportFenceWin32HandleKHR, ImportFenceWin32Function)         \
    X(LatencySleepNV, LatencySleepFunction)                        \
    X(LatencySleepLegacyNV, LatencySleepLegacyFunction)            \
    X(QueueNotifyOutOfBandNV, NotifyOutOfBandFunction)             \
    X(QueueNotifyOutOfBandLegacyNV, NotifyOutOfBandLegacyFunction) \
    X(QueueSetPerfHintQCOM, SetPerfHintFunction)                   \
    X(ReleaseSwapchainImagesKHR, PFN_vkReleaseSwapchainImagesEXT)  \
    X(WaitForPresent2KHR, WaitForPresent2Function)

// NOLINTBEGIN(readability-identifier-naming): the members keep Vulkan's names.
struct DeviceDispatch {
    VkDevice device = VK_NULL_HANDLE;
    PFN_vkGetDeviceProcAddr GetDeviceProcAddr = nullptr;
    PFN_vkSetDeviceLoaderData SetDeviceLoaderData = nullptr;
// NOLINTNEXTLINE(bugprone-macro-parentheses): `name` is a declarator.
#define SIGNALBOX_NEWER_MEMBER(name, type) type name = nullptr;
#define SIGNALBOX_MEMBER(name) PFN_vk##name name = nullptr;
#define SIGNALBOX_PROMOTED_MEMBER(name, suffix, version) SIGNALBOX_MEMBER(name)
    SIGNALBOX_DEVICE_FUNCTIONS(SIGNALBOX_MEMBER)
    SIGNALBOX_DEBUG_UTILS_FUNCTIONS(SIGNALBOX_MEMBER)
    SIGNALBOX_PROMOTED_FUNCTIONS(SIGNALBOX_PROMOTED_MEMBER)
    SIGNALBOX_NEWER_FUNCTIONS(SIGNALBOX_NEWER_MEMBER)
#undef SIGNALBOX_NEWER_MEMBER
#undef SIGNALBOX_PROMOTED_MEMBER
#undef SIGNALBOX_MEMBER

    void load(uint32_t api_version, VkInstance instance, PFN_vkGetInstanceProcAddr get_instance_function);

    // Lets a queue or command buffer that the layer obtained itself pass through the layers below.
    VkResult adopt(void* dispatchable) const;

    // Makes the call that it was decoded from.
    VkResult pass_down(const Transfer& transfer) const;
};
// NOLINTEND(readability-identifier-naming)

}  // namespace signalbox
