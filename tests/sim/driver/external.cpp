// File descriptors for semaphores and fences, good within this process. Each is one end of a socket pair, known by its
// inode, so it survives dup(); a sync fd turns readable when its signal runs, as the kernel's do.
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "functions.h"
#include "sync.h"

namespace signalbox::sim {
namespace {

ino_t inode_of(int fd) {
    struct stat status {};
    return fstat(fd, &status) == 0 && S_ISSOCK(status.st_mode) ? status.st_ino : 0;
}

std::map<ino_t, std::shared_ptr<Payload>>& exported_payloads() {
    static std::map<ino_t, std::shared_ptr<Payload>> payloads;
    return payloads;
}

VkResult export_payload(const std::shared_ptr<Payload>& payload, int* fd, int* peer = nullptr) {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) return VK_ERROR_TOO_MANY_OBJECTS;
    exported_payloads()[inode_of(ends[0])] = payload;
    *fd = ends[0];
    if (peer != nullptr && *peer < 0) {
        *peer = ends[1];
    } else {
        close(ends[1]);
    }
    return VK_SUCCESS;
}

VkResult export_copy(const SignalPtr& signal, int* fd) {
    signal->waited = true;
    *fd = -1;
    if (signal->done) return VK_SUCCESS;
    return export_payload(std::make_shared<Payload>(Payload{.signals = {signal}}), fd, &signal->sync_fd_peer);
}

VkResult import_payload(const Call& call, SyncObject& object, int fd, bool copy, bool temporary) {
    if (copy && !temporary) call.violation("bad-value", object, "can import a sync fd only temporarily");
    std::shared_ptr<Payload> payload;
    if (copy && fd == -1) {
        payload = std::make_shared<Payload>(Payload{.signals = {finished_signal()}});
    } else {
        const auto found = exported_payloads().find(inode_of(fd));
        if (found == exported_payloads().end()) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
        payload = copy ? std::make_shared<Payload>(*found->second) : found->second;
        close(fd);
    }
    (temporary ? object.temporary : object.permanent) = payload;
    return VK_SUCCESS;
}

void check_exportable(const Call& call, const SyncObject& object, VkFlags type) {
    if ((object.exportable & type) == 0) call.violation("bad-value", object, "was not created for this export");
}

VkResult get_semaphore_fd(VkDevice device, const VkSemaphoreGetFdInfoKHR* info, int* fd) {
    Call call(device, "vkGetSemaphoreFdKHR");
    if (const VkResult result = call.fault()) return result;
    const auto semaphore = call.find<Semaphore>(info->semaphore);
    if (!semaphore) return refused;
    check_exportable(call, *semaphore, info->handleType);
    if (info->handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT) {
        return export_payload(semaphore->payload(), fd);
    }
    return export_copy(claim_binary_signal(call, *semaphore), fd);
}

VkResult import_semaphore_fd(VkDevice device, const VkImportSemaphoreFdInfoKHR* info) {
    Call call(device, "vkImportSemaphoreFdKHR", {info->semaphore});
    if (const VkResult result = call.fault()) return result;
    const auto semaphore = call.find<Semaphore>(info->semaphore);
    if (!semaphore) return refused;
    call.check_unused(*semaphore);
    return import_payload(call, *semaphore, info->fd, info->handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT,
                          (info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT) != 0);
}

VkResult get_fence_fd(VkDevice device, const VkFenceGetFdInfoKHR* info, int* fd) {
    const bool copy = info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
    // Exporting a copy resets the fence.
    Call call(device, "vkGetFenceFdKHR", {{info->fence, copy ? Access::exclusive : Access::read}});
    if (const VkResult result = call.fault()) return result;
    const auto fence = call.find<Fence>(info->fence);
    if (!fence) return refused;
    check_exportable(call, *fence, info->handleType);
    if (!copy) return export_payload(fence->payload(), fd);
    if (!fence->given()) {
        call.violation("wait-without-signal", *fence, "is neither signalled nor pending");
        return refused;
    }
    const SignalPtr signal = fence->payload()->signals.front();
    fence->temporary.reset();
    fence->submitted.reset();
    fence->permanent->signals.clear();
    return export_copy(signal, fd);
}

VkResult import_fence_fd(VkDevice device, const VkImportFenceFdInfoKHR* info) {
    Call call(device, "vkImportFenceFdKHR", {info->fence});
    if (const VkResult result = call.fault()) return result;
    const auto fence = call.find<Fence>(info->fence);
    if (!fence) return refused;
    if (fence->pending() && !call.device.lost) call.violation("in-use", *fence, "belongs to unfinished work");
    return import_payload(call, *fence, info->fd, info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT,
                          (info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT) != 0);
}

}  // namespace

void add_external_functions(Functions& functions) {
    functions.extension("vkGetSemaphoreFdKHR", get_semaphore_fd, VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME);
    functions.extension("vkImportSemaphoreFdKHR", import_semaphore_fd, VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME);
    functions.extension("vkGetFenceFdKHR", get_fence_fd, VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME);
    functions.extension("vkImportFenceFdKHR", import_fence_fd, VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME);
}

}  // namespace signalbox::sim
