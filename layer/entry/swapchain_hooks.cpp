// Swapchains, acquires and the waits that belong to presentation.
#include <array>

#include "entry/hooks.h"
#include "entry/registry.h"

namespace signalbox {
namespace {

VKAPI_ATTR VkResult VKAPI_CALL create_swapchain(VkDevice handle, const VkSwapchainCreateInfoKHR* info,
                                                const VkAllocationCallbacks* allocator, VkSwapchainKHR* swapchain) {
    return with_device("vkCreateSwapchainKHR", handle, [&](Device& device) {
        const VkResult result = device.vk.CreateSwapchainKHR(handle, info, allocator, swapchain);
        if (result == VK_SUCCESS && device.tracker) device.tracker->add_swapchain(*swapchain, *info);
        return result;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL create_shared_swapchains(VkDevice handle, uint32_t count,
                                                        const VkSwapchainCreateInfoKHR* infos,
                                                        const VkAllocationCallbacks* allocator,
                                                        VkSwapchainKHR* swapchains) {
    return with_device("vkCreateSharedSwapchainsKHR", handle, [&](Device& device) {
        const VkResult result = device.vk.CreateSharedSwapchainsKHR(handle, count, infos, allocator, swapchains);
        for (uint32_t i = 0; result == VK_SUCCESS && device.tracker && i < count; ++i) {
            device.tracker->add_swapchain(swapchains[i], infos[i]);
        }
        return result;
    });
}

VKAPI_ATTR void VKAPI_CALL destroy_swapchain(VkDevice handle, VkSwapchainKHR swapchain,
                                             const VkAllocationCallbacks* allocator) {
    with_device("vkDestroySwapchainKHR", handle, [&](Device& device) {
        if (device.tracker) device.tracker->remove_swapchain(swapchain);
        device.vk.DestroySwapchainKHR(handle, swapchain, allocator);
        return VK_SUCCESS;
    });
}

VkResult acquire(Device& device, const Acquisition& acquisition, const TimedCall& call, uint64_t timeout,
                 const uint32_t* image) {
    if (device.tracker) return device.tracker->acquire(acquisition, call, timeout, image);
    return device.driver->acquire(acquisition, call, timeout);
}

VKAPI_ATTR VkResult VKAPI_CALL acquire_image(VkDevice handle, VkSwapchainKHR swapchain, uint64_t timeout,
                                             VkSemaphore semaphore, VkFence fence, uint32_t* image) {
    blocking_call_site = __builtin_return_address(0);
    return with_device(call_name(Call::acquire), handle, [&](Device& device) {
        const auto call = [&](uint64_t time) {
            return device.vk.AcquireNextImageKHR(handle, swapchain, time, semaphore, fence, image);
        };
        return acquire(device, {Call::acquire, swapchain, semaphore, fence}, TimedCall(call), timeout, image);
    });
}

VKAPI_ATTR VkResult VKAPI_CALL acquire_image2(VkDevice handle, const VkAcquireNextImageInfoKHR* info, uint32_t* image) {
    blocking_call_site = __builtin_return_address(0);
    return with_device(call_name(Call::acquire2), handle, [&](Device& device) {
        if (device.tracker ? !device.tracker->may_acquire(info) : !info) return VK_ERROR_VALIDATION_FAILED_EXT;
        const auto call = [&](uint64_t time) {
            VkAcquireNextImageInfoKHR timed = *info;
            timed.timeout = time;
            return device.vk.AcquireNextImage2KHR(handle, &timed, image);
        };
        return acquire(device, {Call::acquire2, info->swapchain, info->semaphore, info->fence}, TimedCall(call),
                       info->timeout, image);
    });
}

VKAPI_ATTR VkResult VKAPI_CALL wait_for_present(VkDevice handle, VkSwapchainKHR swapchain, uint64_t present_id,
                                                uint64_t timeout) {
    blocking_call_site = __builtin_return_address(0);
    return with_device("vkWaitForPresentKHR", handle, [&](Device& device) {
        const auto call = [&](uint64_t time) {
            return device.vk.WaitForPresentKHR(handle, swapchain, present_id, time);
        };
        return device.tracker ? device.tracker->wait_for_present(swapchain, present_id, TimedCall(call), timeout)
                              : call(timeout);
    });
}

VKAPI_ATTR VkResult VKAPI_CALL latency_sleep(VkDevice handle, VkSwapchainKHR swapchain, const LatencySleepInfo* info) {
    return with_device("vkLatencySleepNV", handle, [&](Device& device) {
        if (device.tracker ? !device.tracker->may_sleep_for_latency(info) : !info)
            return VK_ERROR_VALIDATION_FAILED_EXT;
        if (!device.emulated) return device.vk.LatencySleepNV(handle, swapchain, info);
        // The driver cannot signal an emulated timeline, so the sleep is over at once.
        return device.driver->signal(
            {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, info->signalSemaphore, info->value});
    });
}

}  // namespace

std::span<const Hook> swapchain_hooks() {
    static const std::array hooks{
        Hook("vkCreateSwapchainKHR", create_swapchain, Hook::Need::tracking),
        Hook("vkCreateSharedSwapchainsKHR", create_shared_swapchains, Hook::Need::tracking),
        Hook("vkDestroySwapchainKHR", destroy_swapchain, Hook::Need::tracking),
        Hook("vkAcquireNextImageKHR", acquire_image),
        Hook("vkAcquireNextImage2KHR", acquire_image2),
        Hook("vkWaitForPresentKHR", wait_for_present, Hook::Need::tracking),
        Hook("vkLatencySleepNV", latency_sleep),
    };
    return hooks;
}

}  // namespace signalbox
