// Vulkan's Win32 structures, declared without <windows.h> so that every system builds and tests the code for them.
#pragma once

#include "generated/newer.h"

namespace signalbox {

// VK_KHR_external_semaphore_win32
using SemaphoreGetWin32HandleInfo = newer::VkSemaphoreGetWin32HandleInfoKHR;
using ImportSemaphoreWin32HandleInfo = newer::VkImportSemaphoreWin32HandleInfoKHR;
using D3d12FenceSubmitInfo = newer::VkD3D12FenceSubmitInfoKHR;
using GetSemaphoreWin32Function = newer::PFN_vkGetSemaphoreWin32HandleKHR;
using ImportSemaphoreWin32Function = newer::PFN_vkImportSemaphoreWin32HandleKHR;

// VK_KHR_external_fence_win32
using FenceGetWin32HandleInfo = newer::VkFenceGetWin32HandleInfoKHR;
using ImportFenceWin32HandleInfo = newer::VkImportFenceWin32HandleInfoKHR;
using GetFenceWin32Function = newer::PFN_vkGetFenceWin32HandleKHR;
using ImportFenceWin32Function = newer::PFN_vkImportFenceWin32HandleKHR;

// A fence's structure has the same layout.
using ExportWin32HandleInfo = newer::VkExportSemaphoreWin32HandleInfoKHR;

// The structure of VK_NV_win32_keyed_mutex has the same layout.
using KeyedMutexInfo = newer::VkWin32KeyedMutexAcquireReleaseInfoKHR;

}  // namespace signalbox
