// Export and import of semaphores and fences. A sync fd turns readable when its signal runs, as the kernel's do.
#include "functions.h"
#include "os/system.h"
#include "outside.h"
#include "sync.h"
#include "win32_vulkan.h"

namespace signalbox::sim {
namespace {

VkResult export_payload(const std::shared_ptr<Payload>& payload, int* fd, int* peer = nullptr) {
    const auto handle = export_handle(payload, peer);
    if (handle) *fd = *handle;
    return handle ? VK_SUCCESS : VK_ERROR_TOO_MANY_OBJECTS;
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
        payload = payload_of_handle(fd);
        if (!payload) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
        if (copy) payload = std::make_shared<Payload>(*payload);
        close_handle(fd);
    }
    (temporary ? object.temporary : object.permanent) = payload;
    return VK_SUCCESS;
}

void check_exportable(const Call& call, const SyncObject& object, VkFlags type) {
    if ((object.exportable & type) == 0) call.violation("bad-value", object, "was not created for this export");
}

VkResult VKAPI_CALL get_semaphore_fd(VkDevice device, const VkSemaphoreGetFdInfoKHR* info, int* fd) {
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

VkResult VKAPI_CALL import_semaphore_fd(VkDevice device, const VkImportSemaphoreFdInfoKHR* info) {
    Call call(device, "vkImportSemaphoreFdKHR", {info->semaphore});
    if (const VkResult result = call.fault()) return result;
    const auto semaphore = call.find<Semaphore>(info->semaphore);
    if (!semaphore) return refused;
    call.check_unused(*semaphore);
    return import_payload(call, *semaphore, info->fd, info->handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT,
                          (info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT) != 0);
}

VkResult VKAPI_CALL get_fence_fd(VkDevice device, const VkFenceGetFdInfoKHR* info, int* fd) {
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

VkResult VKAPI_CALL import_fence_fd(VkDevice device, const VkImportFenceFdInfoKHR* info) {
    Call call(device, "vkImportFenceFdKHR", {info->fence});
    if (const VkResult result = call.fault()) return result;
    const auto fence = call.find<Fence>(info->fence);
    if (!fence) return refused;
    if (fence->pending() && !call.device.lost) call.violation("in-use", *fence, "belongs to unfinished work");
    return import_payload(call, *fence, info->fd, info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT,
                          (info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT) != 0);
}

// Fences and semaphores number their opaque Win32 types alike.
constexpr VkFlags kmt_type = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;

template <typename T, typename Handle>
VkResult export_win32(Call call, Handle handle, VkFlags type, HANDLE* out) {
    if (const VkResult result = call.fault()) return result;
    const auto object = call.find<T>(handle);
    if (!object) return refused;
    check_exportable(call, *object, type);
    const auto exported = type == kmt_type ? export_kmt_handle(object->payload()) : export_handle(object->payload());
    if (!exported) return VK_ERROR_TOO_MANY_OBJECTS;
    if (type != kmt_type && !object->name.empty()) payload_named(object->name) = object->payload();
    *out = as_win32_handle(*exported);
    return VK_SUCCESS;
}

// The handle stays the application's.
template <typename Info>
VkResult import_win32(SyncObject& object, const Info& info) {
    const auto payload = info.name != nullptr          ? payload_named(info.name).lock()
                         : info.handleType == kmt_type ? payload_of_kmt_handle(as_number(info.handle))
                                                       : payload_of_handle(as_number(info.handle));
    if (!payload) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    ((info.flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT) != 0 ? object.temporary : object.permanent) = payload;
    return VK_SUCCESS;
}

VkResult VKAPI_CALL get_semaphore_win32(VkDevice device, const VkSemaphoreGetWin32HandleInfoKHR* info, HANDLE* out) {
    return export_win32<Semaphore>({device, "vkGetSemaphoreWin32HandleKHR"}, info->semaphore, info->handleType, out);
}

VkResult VKAPI_CALL get_fence_win32(VkDevice device, const VkFenceGetWin32HandleInfoKHR* info, HANDLE* out) {
    return export_win32<Fence>({device, "vkGetFenceWin32HandleKHR"}, info->fence, info->handleType, out);
}

VkResult VKAPI_CALL import_semaphore_win32(VkDevice device, const VkImportSemaphoreWin32HandleInfoKHR* info) {
    Call call(device, "vkImportSemaphoreWin32HandleKHR", {info->semaphore});
    if (const VkResult result = call.fault()) return result;
    const auto semaphore = call.find<Semaphore>(info->semaphore);
    return semaphore ? import_win32(*semaphore, *info) : refused;
}

VkResult VKAPI_CALL import_fence_win32(VkDevice device, const VkImportFenceWin32HandleInfoKHR* info) {
    Call call(device, "vkImportFenceWin32HandleKHR", {info->fence});
    if (const VkResult result = call.fault()) return result;
    const auto fence = call.find<Fence>(info->fence);
    if (!fence) return refused;
    if (fence->pending() && !call.device.lost) call.violation("in-use", *fence, "belongs to unfinished work");
    return import_win32(*fence, *info);
}

}  // namespace

void add_external_functions(Functions& functions) {
    functions.extension("vkGetSemaphoreFdKHR", get_semaphore_fd, VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME);
    functions.extension("vkImportSemaphoreFdKHR", import_semaphore_fd, VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME);
    functions.extension("vkGetFenceFdKHR", get_fence_fd, VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME);
    functions.extension("vkImportFenceFdKHR", import_fence_fd, VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME);
    constexpr const char* semaphores = VK_KHR_EXTERNAL_SEMAPHORE_WIN32_EXTENSION_NAME;
    functions.extension("vkGetSemaphoreWin32HandleKHR", get_semaphore_win32, semaphores);
    functions.extension("vkImportSemaphoreWin32HandleKHR", import_semaphore_win32, semaphores);
    functions.extension("vkGetFenceWin32HandleKHR", get_fence_win32, VK_KHR_EXTERNAL_FENCE_WIN32_EXTENSION_NAME);
    functions.extension("vkImportFenceWin32HandleKHR", import_fence_win32, VK_KHR_EXTERNAL_FENCE_WIN32_EXTENSION_NAME);
}

}  // namespace signalbox::sim
