// Vulkan's Win32 structures, declared without <windows.h> so that every system builds and tests the code for them.
#pragma once

#include <vulkan/vulkan_core.h>

namespace signalbox {

// NOLINTBEGIN(readability-identifier-naming): the members keep Vulkan's names.

// VK_KHR_external_semaphore_win32
struct SemaphoreGetWin32HandleInfo {
    VkStructureType sType;
    const void* pNext;
    VkSemaphore semaphore;
    VkExternalSemaphoreHandleTypeFlagBits handleType;
};
struct ImportSemaphoreWin32HandleInfo {
    VkStructureType sType;
    const void* pNext;
    VkSemaphore semaphore;
    VkSemaphoreImportFlags flags;
    VkExternalSemaphoreHandleTypeFlagBits handleType;
    void* handle;
    const wchar_t* name;
};
struct D3d12FenceSubmitInfo {
    VkStructureType sType;
    const void* pNext;
    uint32_t waitSemaphoreValuesCount;
    const uint64_t* pWaitSemaphoreValues;
    uint32_t signalSemaphoreValuesCount;
    const uint64_t* pSignalSemaphoreValues;
};
using GetSemaphoreWin32Function = VkResult(VKAPI_PTR*)(VkDevice, const SemaphoreGetWin32HandleInfo*, void**);
using ImportSemaphoreWin32Function = VkResult(VKAPI_PTR*)(VkDevice, const ImportSemaphoreWin32HandleInfo*);

// VK_KHR_external_fence_win32
struct FenceGetWin32HandleInfo {
    VkStructureType sType;
    const void* pNext;
    VkFence fence;
    VkExternalFenceHandleTypeFlagBits handleType;
};
struct ImportFenceWin32HandleInfo {
    VkStructureType sType;
    const void* pNext;
    VkFence fence;
    VkFenceImportFlags flags;
    VkExternalFenceHandleTypeFlagBits handleType;
    void* handle;
    const wchar_t* name;
};
using GetFenceWin32Function = VkResult(VKAPI_PTR*)(VkDevice, const FenceGetWin32HandleInfo*, void**);
using ImportFenceWin32Function = VkResult(VKAPI_PTR*)(VkDevice, const ImportFenceWin32HandleInfo*);

// Of a semaphore or a fence.
struct ExportWin32HandleInfo {
    VkStructureType sType;
    const void* pNext;
    const void* pAttributes;
    uint32_t dwAccess;
    const wchar_t* name;
};

// VK_KHR_win32_keyed_mutex and VK_NV_win32_keyed_mutex
struct KeyedMutexInfo {
    VkStructureType sType;
    const void* pNext;
    uint32_t acquireCount;
    const VkDeviceMemory* pAcquireSyncs;
    const uint64_t* pAcquireKeys;
    const uint32_t* pAcquireTimeouts;
    uint32_t releaseCount;
    const VkDeviceMemory* pReleaseSyncs;
    const uint64_t* pReleaseKeys;
};

// NOLINTEND(readability-identifier-naming)

}  // namespace signalbox
