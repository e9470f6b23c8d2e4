// Fences and timelines keep their state, since layers ask for it. Nothing else does.
#include <array>
#include <atomic>
#include <list>

#include "null_driver.h"

namespace signalbox::null_driver {
namespace {

struct Device : Dispatchable {
    std::array<Dispatchable, queue_count> queues;
};

// A semaphore's value, or 1 for a signalled fence.
struct alignas(cache_line) Counter {
    std::atomic<uint64_t> value;
};

struct Pool {
    std::list<Dispatchable> buffers;
};

struct Buffer {
    VkDeviceSize size;
};

struct Memory {};

struct QueryPool {};

template <class Handle>
uint64_t value_of(Handle handle) {
    return object_of<Counter>(handle).value.load(std::memory_order_acquire);
}

template <class Handle>
void set(Handle handle, uint64_t value) {
    object_of<Counter>(handle).value.store(value, std::memory_order_release);
}

template <class Object, class Handle>
void destroy(VkDevice /*device*/, Handle handle, const VkAllocationCallbacks* /*allocator*/) {
    delete reinterpret_cast<Object*>(handle);
}

void destroy_device(VkDevice device, const VkAllocationCallbacks* allocator) {
    destroy<Device>(device, device, allocator);
}

void get_queue(VkDevice device, uint32_t /*family*/, uint32_t index, VkQueue* queue) {
    *queue = reinterpret_cast<VkQueue>(&object_of<Device>(device).queues.at(index));
}

VkResult submit(VkQueue /*queue*/, uint32_t count, const VkSubmitInfo* batches, VkFence fence) {
    for (const VkSubmitInfo& batch : std::span(batches, count)) {
        const auto* values =
            find_in<const VkTimelineSemaphoreSubmitInfo>(batch.pNext, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
        for (uint32_t index = 0; values != nullptr && index < values->signalSemaphoreValueCount; ++index) {
            set(batch.pSignalSemaphores[index], values->pSignalSemaphoreValues[index]);
        }
    }
    if (fence != VK_NULL_HANDLE) set(fence, 1);
    return VK_SUCCESS;
}

VkResult create_fence(VkDevice /*device*/, const VkFenceCreateInfo* info, const VkAllocationCallbacks* /*allocator*/,
                      VkFence* fence) {
    *fence = reinterpret_cast<VkFence>(new Counter{info->flags & VK_FENCE_CREATE_SIGNALED_BIT});
    return VK_SUCCESS;
}

VkResult reset_fences(VkDevice /*device*/, uint32_t count, const VkFence* fences) {
    for (VkFence fence : std::span(fences, count)) set(fence, 0);
    return VK_SUCCESS;
}

VkResult fence_status(VkDevice /*device*/, VkFence fence) {
    return value_of(fence) != 0 ? VK_SUCCESS : VK_NOT_READY;
}

// Nothing is ever pending, so a wait that is not met gives up at once.
VkResult wait_result(uint32_t met, uint32_t count, bool all) {
    return met >= (all ? count : 1) ? VK_SUCCESS : VK_TIMEOUT;
}

VkResult wait_for_fences(VkDevice /*device*/, uint32_t count, const VkFence* fences, VkBool32 all,
                         uint64_t /*timeout*/) {
    return wait_result(std::count_if(fences, fences + count, value_of<VkFence>), count, all != VK_FALSE);
}

VkResult create_semaphore(VkDevice /*device*/, const VkSemaphoreCreateInfo* info,
                          const VkAllocationCallbacks* /*allocator*/, VkSemaphore* semaphore) {
    const auto* type =
        find_in<const VkSemaphoreTypeCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    *semaphore = reinterpret_cast<VkSemaphore>(new Counter{type != nullptr ? type->initialValue : 0});
    return VK_SUCCESS;
}

VkResult query_semaphore(VkDevice /*device*/, VkSemaphore semaphore, uint64_t* value) {
    *value = value_of(semaphore);
    return VK_SUCCESS;
}

VkResult signal_semaphore(VkDevice /*device*/, const VkSemaphoreSignalInfo* info) {
    set(info->semaphore, info->value);
    return VK_SUCCESS;
}

VkResult wait_for_semaphores(VkDevice /*device*/, const VkSemaphoreWaitInfo* info, uint64_t /*timeout*/) {
    uint32_t met = 0;
    for (uint32_t index = 0; index < info->semaphoreCount; ++index) {
        if (value_of(info->pSemaphores[index]) >= info->pValues[index]) ++met;
    }
    return wait_result(met, info->semaphoreCount, (info->flags & VK_SEMAPHORE_WAIT_ANY_BIT) == 0);
}

VkResult allocate_commands(VkDevice /*device*/, const VkCommandBufferAllocateInfo* info, VkCommandBuffer* buffers) {
    for (VkCommandBuffer& buffer : std::span(buffers, info->commandBufferCount)) {
        buffer = reinterpret_cast<VkCommandBuffer>(&object_of<Pool>(info->commandPool).buffers.emplace_back());
    }
    return VK_SUCCESS;
}

VkResult create_buffer(VkDevice /*device*/, const VkBufferCreateInfo* info, const VkAllocationCallbacks* /*allocator*/,
                       VkBuffer* buffer) {
    *buffer = reinterpret_cast<VkBuffer>(new Buffer{info->size});
    return VK_SUCCESS;
}

void buffer_requirements(VkDevice /*device*/, VkBuffer buffer, VkMemoryRequirements* out) {
    *out = {.size = object_of<Buffer>(buffer).size, .alignment = 4, .memoryTypeBits = 1};
}

}  // namespace

VkResult create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo* info,
                       const VkAllocationCallbacks* allocator, VkDevice* device) {
    return create<Device>(physical, info, allocator, device);
}

PFN_vkVoidFunction device_function(VkDevice /*device*/, const char* name) {
    static const Function functions[] = {
        NULL_DRIVER_FUNCTION(vkGetDeviceProcAddr, device_function),
        NULL_DRIVER_FUNCTION(vkDestroyDevice, destroy_device),
        NULL_DRIVER_FUNCTION(vkGetDeviceQueue, get_queue),
        NULL_DRIVER_FUNCTION(vkQueueSubmit, submit),
        NULL_DRIVER_NOTHING(vkQueueWaitIdle),
        NULL_DRIVER_NOTHING(vkDeviceWaitIdle),

        NULL_DRIVER_FUNCTION(vkCreateFence, create_fence),
        NULL_DRIVER_FUNCTION(vkDestroyFence, destroy<Counter>),
        NULL_DRIVER_FUNCTION(vkResetFences, reset_fences),
        NULL_DRIVER_FUNCTION(vkGetFenceStatus, fence_status),
        NULL_DRIVER_FUNCTION(vkWaitForFences, wait_for_fences),

        NULL_DRIVER_FUNCTION(vkCreateSemaphore, create_semaphore),
        NULL_DRIVER_FUNCTION(vkDestroySemaphore, destroy<Counter>),
        NULL_DRIVER_FUNCTION(vkGetSemaphoreCounterValueKHR, query_semaphore),
        NULL_DRIVER_FUNCTION(vkSignalSemaphoreKHR, signal_semaphore),
        NULL_DRIVER_FUNCTION(vkWaitSemaphoresKHR, wait_for_semaphores),

        NULL_DRIVER_FUNCTION(vkCreateCommandPool, create<Pool>),
        NULL_DRIVER_FUNCTION(vkDestroyCommandPool, destroy<Pool>),
        NULL_DRIVER_NOTHING(vkResetCommandPool),
        NULL_DRIVER_FUNCTION(vkAllocateCommandBuffers, allocate_commands),
        NULL_DRIVER_NOTHING(vkFreeCommandBuffers),  // They go with their pool.
        NULL_DRIVER_NOTHING(vkResetCommandBuffer),
        NULL_DRIVER_NOTHING(vkBeginCommandBuffer),
        NULL_DRIVER_NOTHING(vkEndCommandBuffer),
        NULL_DRIVER_NOTHING(vkCmdFillBuffer),
        NULL_DRIVER_NOTHING(vkCmdPipelineBarrier),

        NULL_DRIVER_FUNCTION(vkCreateQueryPool, create<QueryPool>),
        NULL_DRIVER_FUNCTION(vkDestroyQueryPool, destroy<QueryPool>),
        NULL_DRIVER_NOTHING(vkCmdResetQueryPool),

        NULL_DRIVER_FUNCTION(vkCreateBuffer, create_buffer),
        NULL_DRIVER_FUNCTION(vkDestroyBuffer, destroy<Buffer>),
        NULL_DRIVER_FUNCTION(vkGetBufferMemoryRequirements, buffer_requirements),
        NULL_DRIVER_FUNCTION(vkAllocateMemory, create<Memory>),
        NULL_DRIVER_FUNCTION(vkFreeMemory, destroy<Memory>),
        NULL_DRIVER_NOTHING(vkBindBufferMemory),
    };
    return find(functions, name);
}

}  // namespace signalbox::null_driver
