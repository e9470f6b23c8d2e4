// Export and import of file descriptors, as well-formed calls that a scenario may change.
#pragma once

#include "rules/spoiler.h"

namespace signalbox::test {

inline constexpr auto opaque_semaphore = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
inline constexpr auto sync_semaphore = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
inline constexpr auto win32_semaphore = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT;
inline constexpr auto opaque_fence = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
inline constexpr auto sync_fence = VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
inline constexpr auto win32_fence = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT;
/// As a sync fd: already signalled.
inline constexpr int signalled_fd = -1;

inline Semaphore exportable_binary(Gpu& gpu, VkExternalSemaphoreHandleTypeFlags types) {
    const VkExportSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr, types};
    return gpu.binary("shared", &info);
}

inline Semaphore exportable_timeline(Gpu& gpu) {
    const VkExportSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr, opaque_semaphore};
    return gpu.timeline("shared", 0, &info);
}

inline Fence exportable_fence(Gpu& gpu, VkExternalFenceHandleTypeFlags types) {
    const VkExportFenceCreateInfo info{VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr, types};
    return gpu.fence("shared", 0, &info);
}

template <class Info>
struct ExportCall : InfoCall<Info> {
    using InfoCall<Info>::InfoCall;
    void finish() {
        if (fd >= 0) sim::close_fd(fd);
    }

    int fd = -1;
    int* out = &fd;
};

struct ExportSemaphore : ExportCall<VkSemaphoreGetFdInfoKHR> {
    explicit ExportSemaphore(Scene& s) : ExportSemaphore(s, exportable_binary(s.gpu, opaque_semaphore)) {}
    ExportSemaphore(Scene& s, VkSemaphore semaphore, VkExternalSemaphoreHandleTypeFlagBits type = opaque_semaphore)
        : ExportCall(s, VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR) {
        info = {info.sType, nullptr, semaphore, type};
    }
    VkResult operator()() { return proc<PFN_vkGetSemaphoreFdKHR>("vkGetSemaphoreFdKHR")(device, pointer, out); }
};

struct ExportFence : ExportCall<VkFenceGetFdInfoKHR> {
    explicit ExportFence(Scene& s) : ExportFence(s, exportable_fence(s.gpu, opaque_fence)) {}
    ExportFence(Scene& s, VkFence fence, VkExternalFenceHandleTypeFlagBits type = opaque_fence)
        : ExportCall(s, VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR) {
        info = {info.sType, nullptr, fence, type};
    }
    VkResult operator()() { return proc<PFN_vkGetFenceFdKHR>("vkGetFenceFdKHR")(device, pointer, out); }
};

/// Makes an export that has to succeed, and gives its descriptor.
template <class Export>
int exported(Export&& call) {
    must(call(), "the export");
    return call.fd;
}

/// A sync fd is imported temporarily, and an opaque one for good.
struct ImportSemaphore : InfoCall<VkImportSemaphoreFdInfoKHR> {
    explicit ImportSemaphore(Scene& s) : ImportSemaphore(s, s.b, exported(ExportSemaphore(s))) {}
    ImportSemaphore(Scene& s, VkSemaphore into, int fd, VkExternalSemaphoreHandleTypeFlagBits type = opaque_semaphore)
        : InfoCall(s, VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR) {
        info = {info.sType, nullptr, into, 0, type, fd};
        if (type == sync_semaphore) info.flags = VK_SEMAPHORE_IMPORT_TEMPORARY_BIT;
    }
    VkResult operator()() { return proc<PFN_vkImportSemaphoreFdKHR>("vkImportSemaphoreFdKHR")(device, pointer); }
};

struct ImportFence : InfoCall<VkImportFenceFdInfoKHR> {
    explicit ImportFence(Scene& s) : ImportFence(s, s.f, exported(ExportFence(s))) {}
    ImportFence(Scene& s, VkFence into, int fd, VkExternalFenceHandleTypeFlagBits type = opaque_fence)
        : InfoCall(s, VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR) {
        info = {info.sType, nullptr, into, 0, type, fd};
        if (type == sync_fence) info.flags = VK_FENCE_IMPORT_TEMPORARY_BIT;
    }
    VkResult operator()() { return proc<PFN_vkImportFenceFdKHR>("vkImportFenceFdKHR")(device, pointer); }
};

}  // namespace signalbox::test
