// VK_ANDROID_native_buffer, as drivers make it: by importing and exporting sync files, or else by waiting on the host.
#include <unistd.h>
#include <vulkan/vk_android_native_buffer.h>

#include <bit>

#include "hal.h"

namespace signalbox::hal {
namespace {

VkResult get_usage(VkDevice /*device*/, VkFormat /*format*/, VkImageUsageFlags /*usage*/, int* gralloc_usage) {
    *gralloc_usage = 0;
    return VK_SUCCESS;
}

// The window's buffers have no memory, so an image gets its own.
VkResult create_image(VkDevice handle, const VkImageCreateInfo* given, const VkAllocationCallbacks* allocator,
                      VkImage* image) {
    Device& device = device_of(handle);
    const auto* next = static_cast<const VkBaseInStructure*>(given->pNext);
    const bool is_native = next != nullptr && next->sType == VK_STRUCTURE_TYPE_NATIVE_BUFFER_ANDROID;
    VkImageCreateInfo info = *given;
    if (is_native) info.pNext = nullptr;
    if (const VkResult result = DRIVER_FUNCTION(device, vkCreateImage)(handle, &info, allocator, image)) return result;
    const auto bind = DRIVER_FUNCTION(device, vkBindImageMemory);
    if (!is_native || bind == nullptr) return VK_SUCCESS;

    VkMemoryRequirements needs{};
    DRIVER_FUNCTION(device, vkGetImageMemoryRequirements)(handle, *image, &needs);
    const VkMemoryAllocateInfo allocation{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size,
                                          static_cast<uint32_t>(std::countr_zero(needs.memoryTypeBits))};
    const std::lock_guard lock(device.mutex);
    VkDeviceMemory& memory = device.image_memory[*image];
    const VkResult result = DRIVER_FUNCTION(device, vkAllocateMemory)(handle, &allocation, nullptr, &memory);
    return result != VK_SUCCESS ? result : bind(handle, *image, memory, 0);
}

void destroy_image(VkDevice handle, VkImage image, const VkAllocationCallbacks* allocator) {
    Device& device = device_of(handle);
    const std::lock_guard lock(device.mutex);
    DRIVER_FUNCTION(device, vkDestroyImage)(handle, image, allocator);
    if (const auto memory = device.image_memory.extract(image))
        DRIVER_FUNCTION(device, vkFreeMemory)(handle, memory.mapped(), nullptr);
}

// An acquire without sync files uses a queue that it does not own.
VkResult submit_locked(VkQueue queue, uint32_t count, const VkSubmitInfo* infos, VkFence fence) {
    Device& device = device_of(queue);
    const std::lock_guard lock(device.mutex);
    return DRIVER_FUNCTION(device, vkQueueSubmit)(queue, count, infos, fence);
}

VkResult acquire_by_submit(VkDevice handle, VkImage /*image*/, int /*sync_file*/, VkSemaphore semaphore,
                           VkFence fence) {
    Device& device = device_of(handle);
    VkQueue queue = VK_NULL_HANDLE;
    DRIVER_FUNCTION(device, vkGetDeviceQueue)(handle, device.first_family, 0, &queue);
    const VkSubmitInfo info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                            .signalSemaphoreCount = semaphore != VK_NULL_HANDLE ? 1U : 0U,
                            .pSignalSemaphores = &semaphore};
    const std::lock_guard lock(device.mutex);
    return DRIVER_FUNCTION(device, vkQueueSubmit)(queue, 1, &info, fence);
}

VkResult acquire_by_import(VkDevice handle, VkImage /*image*/, int sync_file, VkSemaphore semaphore, VkFence fence) {
    const Device& device = device_of(handle);
    const auto copy = [&] { return sync_file < 0 ? -1 : dup(sync_file); };
    VkResult result = VK_SUCCESS;
    if (semaphore != VK_NULL_HANDLE) {
        const VkImportSemaphoreFdInfoKHR info{
            VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR, nullptr, semaphore, VK_SEMAPHORE_IMPORT_TEMPORARY_BIT,
            VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT,  copy()};
        result = DRIVER_FUNCTION(device, vkImportSemaphoreFdKHR)(handle, &info);
    }
    if (fence != VK_NULL_HANDLE && result == VK_SUCCESS) {
        const VkImportFenceFdInfoKHR info{
            VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR, nullptr, fence, VK_FENCE_IMPORT_TEMPORARY_BIT,
            VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT,  copy()};
        result = DRIVER_FUNCTION(device, vkImportFenceFdKHR)(handle, &info);
    }
    if (sync_file >= 0) close(sync_file);
    return result;
}

VkSubmitInfo waiting_batch(uint32_t count, const VkSemaphore* waits) {
    static const std::vector<VkPipelineStageFlags> stages(64, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    return {VK_STRUCTURE_TYPE_SUBMIT_INFO, nullptr, count, waits, stages.data()};
}

VkResult release_by_waiting(VkQueue queue, uint32_t count, const VkSemaphore* waits, VkImage /*image*/,
                            int* sync_file) {
    const Device& device = device_of(queue);
    *sync_file = -1;
    const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence = VK_NULL_HANDLE;
    const VkSubmitInfo batch = waiting_batch(count, waits);
    VkResult result = DRIVER_FUNCTION(device, vkCreateFence)(device.handle, &info, nullptr, &fence);
    if (result == VK_SUCCESS) result = submit_locked(queue, 1, &batch, fence);
    if (result == VK_SUCCESS)
        result = DRIVER_FUNCTION(device, vkWaitForFences)(device.handle, 1, &fence, VK_TRUE, UINT64_MAX);
    DRIVER_FUNCTION(device, vkDestroyFence)(device.handle, fence, nullptr);
    return result;
}

VkResult release_by_export(VkQueue queue, uint32_t count, const VkSemaphore* waits, VkImage /*image*/, int* sync_file) {
    constexpr auto type = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
    Device& device = device_of(queue);
    std::unique_lock lock(device.mutex);
    VkSemaphore& released = device.release_semaphores[queue];
    lock.unlock();
    const VkExportSemaphoreCreateInfo exported{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr, type};
    const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &exported};
    VkResult result = VK_SUCCESS;
    if (released == VK_NULL_HANDLE)
        result = DRIVER_FUNCTION(device, vkCreateSemaphore)(device.handle, &info, nullptr, &released);

    VkSubmitInfo batch = waiting_batch(count, waits);
    batch.signalSemaphoreCount = 1;
    batch.pSignalSemaphores = &released;
    if (result == VK_SUCCESS) result = DRIVER_FUNCTION(device, vkQueueSubmit)(queue, 1, &batch, VK_NULL_HANDLE);
    const VkSemaphoreGetFdInfoKHR request{VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr, released, type};
    return result != VK_SUCCESS ? result
                                : DRIVER_FUNCTION(device, vkGetSemaphoreFdKHR)(device.handle, &request, sync_file);
}

}  // namespace

PFN_vkVoidFunction native_buffer_function(const Device& device, std::string_view name) {
    if (name == "vkGetSwapchainGrallocUsageANDROID") return erased(get_usage);
    if (name == "vkCreateImage") return erased(create_image);
    if (name == "vkDestroyImage") return erased(destroy_image);
    if (name == "vkAcquireImageANDROID") return erased(device.has_sync_files ? acquire_by_import : acquire_by_submit);
    if (name == "vkQueueSignalReleaseImageANDROID")
        return erased(device.has_sync_files ? release_by_export : release_by_waiting);
    return name == "vkQueueSubmit" && !device.has_sync_files ? erased(submit_locked) : nullptr;
}

void destroy_native_buffer_objects(Device& device) {
    for (const auto& [queue, semaphore] : device.release_semaphores)
        DRIVER_FUNCTION(device, vkDestroySemaphore)(device.handle, semaphore, nullptr);
}

}  // namespace signalbox::hal
