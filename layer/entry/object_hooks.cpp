// Calls on semaphores and fences. With no tracker they go to the driver directly, refusing only what would crash.
#include <array>

#include "entry/hooks.h"
#include "entry/registry.h"

namespace signalbox {
namespace {

constexpr VkResult refused = VK_ERROR_VALIDATION_FAILED_EXT;

VKAPI_ATTR VkResult VKAPI_CALL create_semaphore(VkDevice handle, const VkSemaphoreCreateInfo* info,
                                                const VkAllocationCallbacks* allocator, VkSemaphore* semaphore) {
    return with_device("vkCreateSemaphore", handle, [&](Device& device) {
        if (device.tracker) return device.tracker->create_semaphore(info, allocator, semaphore);
        return info && semaphore ? device.driver->create_semaphore(*info, allocator, semaphore) : refused;
    });
}

VKAPI_ATTR void VKAPI_CALL destroy_semaphore(VkDevice handle, VkSemaphore semaphore,
                                             const VkAllocationCallbacks* allocator) {
    with_device("vkDestroySemaphore", handle, [&](Device& device) {
        if (!semaphore) return VK_SUCCESS;
        device.tracker ? device.tracker->destroy_semaphore(semaphore, allocator)
                       : device.driver->destroy_semaphore(semaphore, allocator);
        return VK_SUCCESS;
    });
}

// In the waits and queries, only writing the message for a wrong call can run out of memory.
VKAPI_ATTR VkResult VKAPI_CALL get_counter(VkDevice handle, VkSemaphore semaphore, uint64_t* value) {
    const auto body = [&](Device& device) {
        if (device.tracker) return device.tracker->counter(semaphore, value);
        return value ? device.driver->counter(semaphore, value) : refused;
    };
    return with_device("vkGetSemaphoreCounterValue", handle, body, refused);
}

VKAPI_ATTR VkResult VKAPI_CALL wait_semaphores(VkDevice handle, const VkSemaphoreWaitInfo* info, uint64_t timeout) {
    blocking_call_site = __builtin_return_address(0);
    const auto body = [&](Device& device) {
        if (device.tracker) return device.tracker->wait_semaphores(info, timeout);
        if (!info || (info->semaphoreCount > 0 && (!info->pSemaphores || !info->pValues))) return refused;
        return device.driver->wait(WaitCondition::of(*info), timeout);
    };
    return with_device("vkWaitSemaphores", handle, body, refused);
}

VKAPI_ATTR VkResult VKAPI_CALL signal_semaphore(VkDevice handle, const VkSemaphoreSignalInfo* info) {
    return with_device("vkSignalSemaphore", handle, [&](Device& device) {
        if (device.tracker) return device.tracker->signal(info);
        return info ? device.driver->signal(*info) : refused;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL export_semaphore(VkDevice handle, const VkSemaphoreGetFdInfoKHR* info, int* fd) {
    return with_device("vkGetSemaphoreFdKHR", handle, [&](Device& device) {
        if (device.tracker) return device.tracker->export_semaphore(info, fd);
        return info ? device.driver->export_semaphore(*info, fd) : refused;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL import_semaphore(VkDevice handle, const VkImportSemaphoreFdInfoKHR* info) {
    return with_device("vkImportSemaphoreFdKHR", handle, [&](Device& device) {
        if (device.tracker) return device.tracker->import_semaphore(info);
        return info ? device.driver->import_semaphore(*info) : refused;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL create_fence(VkDevice handle, const VkFenceCreateInfo* info,
                                            const VkAllocationCallbacks* allocator, VkFence* fence) {
    return with_device("vkCreateFence", handle, [&](Device& device) {
        if (device.tracker) return device.tracker->create_fence(info, allocator, fence);
        return info && fence ? device.driver->create_fence(*info, allocator, fence) : refused;
    });
}

template <class Register>
VkResult register_event(const char* call, VkDevice handle, bool display, const void* info,
                        const VkAllocationCallbacks* allocator, VkFence* fence, Register register_with_driver) {
    return with_device(call, handle, [&](Device& device) {
        if (device.tracker && !device.tracker->may_register_event(call, display, info, allocator, fence))
            return refused;
        if (const VkResult result = register_with_driver(device.vk)) return result;
        try {
            device.driver->adopt_event_fence(*fence);
        } catch (const std::bad_alloc&) {
            device.vk.DestroyFence(handle, *fence, allocator);
            throw;
        }
        if (device.tracker) device.tracker->adopt_event_fence(*fence, allocator);
        return VK_SUCCESS;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL register_device_event(VkDevice handle, const VkDeviceEventInfoEXT* info,
                                                     const VkAllocationCallbacks* allocator, VkFence* fence) {
    return register_event(
        "vkRegisterDeviceEventEXT", handle, false, info, allocator, fence,
        [&](const DeviceDispatch& vk) { return vk.RegisterDeviceEventEXT(handle, info, allocator, fence); });
}

VKAPI_ATTR VkResult VKAPI_CALL register_display_event(VkDevice handle, VkDisplayKHR display,
                                                      const VkDisplayEventInfoEXT* info,
                                                      const VkAllocationCallbacks* allocator, VkFence* fence) {
    return register_event(
        "vkRegisterDisplayEventEXT", handle, true, info, allocator, fence,
        [&](const DeviceDispatch& vk) { return vk.RegisterDisplayEventEXT(handle, display, info, allocator, fence); });
}

VKAPI_ATTR void VKAPI_CALL destroy_fence(VkDevice handle, VkFence fence, const VkAllocationCallbacks* allocator) {
    with_device("vkDestroyFence", handle, [&](Device& device) {
        if (!fence) return VK_SUCCESS;
        device.tracker ? device.tracker->destroy_fence(fence, allocator)
                       : device.driver->destroy_fence(fence, allocator);
        return VK_SUCCESS;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL reset_fences(VkDevice handle, uint32_t count, const VkFence* fences) {
    return with_device("vkResetFences", handle, [&](Device& device) {
        if (device.tracker) return device.tracker->reset_fences(count, fences);
        return fences || count == 0 ? device.driver->reset_fences({fences, count}) : refused;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL get_fence_status(VkDevice handle, VkFence fence) {
    const auto body = [&](Device& device) {
        return device.tracker ? device.tracker->fence_status(fence) : device.driver->fence_status(fence);
    };
    return with_device("vkGetFenceStatus", handle, body, refused);
}

VKAPI_ATTR VkResult VKAPI_CALL wait_for_fences(VkDevice handle, uint32_t count, const VkFence* fences, VkBool32 all,
                                               uint64_t timeout) {
    blocking_call_site = __builtin_return_address(0);
    const auto body = [&](Device& device) {
        const WaitCondition condition{.count = count, .any = all == VK_FALSE, .fences = fences};
        if (device.tracker) return device.tracker->wait_for_fences(condition, timeout);
        if (count == 0) return VK_SUCCESS;
        return fences ? device.driver->wait(condition, timeout) : refused;
    };
    return with_device("vkWaitForFences", handle, body, refused);
}

VKAPI_ATTR VkResult VKAPI_CALL export_fence(VkDevice handle, const VkFenceGetFdInfoKHR* info, int* fd) {
    blocking_call_site = __builtin_return_address(0);
    return with_device("vkGetFenceFdKHR", handle, [&](Device& device) {
        if (device.tracker) return device.tracker->export_fence(info, fd);
        return info ? device.driver->export_fence(*info, fd) : refused;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL import_fence(VkDevice handle, const VkImportFenceFdInfoKHR* info) {
    return with_device("vkImportFenceFdKHR", handle, [&](Device& device) {
        if (device.tracker) return device.tracker->import_fence(info);
        return info ? device.driver->import_fence(*info) : refused;
    });
}

}  // namespace

std::span<const Hook> object_hooks() {
    static const std::array hooks{
        Hook("vkCreateSemaphore", create_semaphore),
        Hook("vkDestroySemaphore", destroy_semaphore),
        Hook("vkGetSemaphoreCounterValue", get_counter, Hook::Need::timeline),
        Hook("vkGetSemaphoreCounterValueKHR", get_counter, Hook::Need::timeline),
        Hook("vkWaitSemaphores", wait_semaphores, Hook::Need::timeline),
        Hook("vkWaitSemaphoresKHR", wait_semaphores, Hook::Need::timeline),
        Hook("vkSignalSemaphore", signal_semaphore, Hook::Need::timeline),
        Hook("vkSignalSemaphoreKHR", signal_semaphore, Hook::Need::timeline),
        Hook("vkGetSemaphoreFdKHR", export_semaphore),
        Hook("vkImportSemaphoreFdKHR", import_semaphore),
        Hook("vkCreateFence", create_fence),
        Hook("vkRegisterDeviceEventEXT", register_device_event),
        Hook("vkRegisterDisplayEventEXT", register_display_event),
        Hook("vkDestroyFence", destroy_fence),
        Hook("vkResetFences", reset_fences),
        Hook("vkGetFenceStatus", get_fence_status),
        Hook("vkWaitForFences", wait_for_fences),
        Hook("vkGetFenceFdKHR", export_fence),
        Hook("vkImportFenceFdKHR", import_fence),
    };
    return hooks;
}

}  // namespace signalbox
