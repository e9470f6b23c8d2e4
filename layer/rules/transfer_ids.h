// For each rule about importing or exporting a handle, its VUID and parameter paths in each call.
#pragma once

#include <vulkan/vulkan_core.h>

namespace signalbox::rules {

// The handle types of one kind of object.
struct HandleTypes {
    VkFlags known;
    VkFlags sync_fd;
    VkFlags any_fd;
};

inline constexpr HandleTypes semaphore_types{
    0x9F, VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT,
    VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT | VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT};
inline constexpr HandleTypes fence_types{
    0x0F, VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT,
    VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT | VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT};

inline constexpr VkFlags temporary_bit = VK_SEMAPHORE_IMPORT_TEMPORARY_BIT;
static_assert(temporary_bit == VK_FENCE_IMPORT_TEMPORARY_BIT);

struct TransferIds {
    HandleTypes types;
    VkStructureType structure;
    const char* info_path;
    const char* members_path;
    const char* object_path;
    const char* info_id;
    const char* structure_id;
    const char* chain_id;
    const char* handle_type_id;
    const char* not_fd_id;
    const char* object_id;

    // Exports only.
    const char* fd_id;

    // Imports only.
    const char* flags_path;
    const char* flags_id;
    const char* not_temporary_id;
    const char* in_use_id;
};

inline constexpr TransferIds semaphore_export{
    .types = semaphore_types,
    .structure = VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR,
    .info_path = "pGetFdInfo",
    .members_path = "pGetFdInfo->",
    .object_path = "pGetFdInfo->semaphore",
    .info_id = "VUID-vkGetSemaphoreFdKHR-pGetFdInfo-parameter",
    .structure_id = "VUID-VkSemaphoreGetFdInfoKHR-sType-sType",
    .chain_id = "VUID-VkSemaphoreGetFdInfoKHR-pNext-pNext",
    .handle_type_id = "VUID-VkSemaphoreGetFdInfoKHR-handleType-parameter",
    .not_fd_id = "VUID-VkSemaphoreGetFdInfoKHR-handleType-01136",
    .object_id = "VUID-VkSemaphoreGetFdInfoKHR-semaphore-parameter",
    .fd_id = "VUID-vkGetSemaphoreFdKHR-pFd-parameter",
};

inline constexpr TransferIds fence_export{
    .types = fence_types,
    .structure = VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR,
    .info_path = "pGetFdInfo",
    .members_path = "pGetFdInfo->",
    .object_path = "pGetFdInfo->fence",
    .info_id = "VUID-vkGetFenceFdKHR-pGetFdInfo-parameter",
    .structure_id = "VUID-VkFenceGetFdInfoKHR-sType-sType",
    .chain_id = "VUID-VkFenceGetFdInfoKHR-pNext-pNext",
    .handle_type_id = "VUID-VkFenceGetFdInfoKHR-handleType-parameter",
    .not_fd_id = "VUID-VkFenceGetFdInfoKHR-handleType-01456",
    .object_id = "VUID-VkFenceGetFdInfoKHR-fence-parameter",
    .fd_id = "VUID-vkGetFenceFdKHR-pFd-parameter",
};

inline constexpr TransferIds semaphore_import{
    .types = semaphore_types,
    .structure = VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR,
    .info_path = "pImportSemaphoreFdInfo",
    .members_path = "pImportSemaphoreFdInfo->",
    .object_path = "pImportSemaphoreFdInfo->semaphore",
    .info_id = "VUID-vkImportSemaphoreFdKHR-pImportSemaphoreFdInfo-parameter",
    .structure_id = "VUID-VkImportSemaphoreFdInfoKHR-sType-sType",
    .chain_id = "VUID-VkImportSemaphoreFdInfoKHR-pNext-pNext",
    .handle_type_id = "VUID-VkImportSemaphoreFdInfoKHR-handleType-parameter",
    .not_fd_id = "VUID-VkImportSemaphoreFdInfoKHR-handleType-01143",
    .object_id = "VUID-VkImportSemaphoreFdInfoKHR-semaphore-parameter",
    .flags_path = "pImportSemaphoreFdInfo->flags",
    .flags_id = "VUID-VkImportSemaphoreFdInfoKHR-flags-parameter",
    .not_temporary_id = "VUID-VkImportSemaphoreFdInfoKHR-handleType-07307",
    .in_use_id = "VUID-vkImportSemaphoreFdKHR-semaphore-01142",
};

inline constexpr TransferIds fence_import{
    .types = fence_types,
    .structure = VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR,
    .info_path = "pImportFenceFdInfo",
    .members_path = "pImportFenceFdInfo->",
    .object_path = "pImportFenceFdInfo->fence",
    .info_id = "VUID-vkImportFenceFdKHR-pImportFenceFdInfo-parameter",
    .structure_id = "VUID-VkImportFenceFdInfoKHR-sType-sType",
    .chain_id = "VUID-VkImportFenceFdInfoKHR-pNext-pNext",
    .handle_type_id = "VUID-VkImportFenceFdInfoKHR-handleType-parameter",
    .not_fd_id = "VUID-VkImportFenceFdInfoKHR-handleType-01464",
    .object_id = "VUID-VkImportFenceFdInfoKHR-fence-parameter",
    .flags_path = "pImportFenceFdInfo->flags",
    .flags_id = "VUID-VkImportFenceFdInfoKHR-flags-parameter",
    .not_temporary_id = "VUID-VkImportFenceFdInfoKHR-handleType-07306",
    .in_use_id = "VUID-vkImportFenceFdKHR-fence-01463",
};

}  // namespace signalbox::rules
