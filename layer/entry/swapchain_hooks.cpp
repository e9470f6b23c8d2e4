// Swapchains, acquires and the waits that belong to presentation.
#include <array>

#include "entry/destroy.h"
#include "entry/hooks.h"
#include "entry/registry.h"
#include "model/presentation.h"
#include "rules/use_rules.h"

namespace signalbox {
namespace {

using diagnosis::Blockage;

// Without its record, presents to a swapchain need no proof.
void record_creation(Device& device, VkSwapchainKHR handle, const VkSwapchainCreateInfoKHR& info) noexcept {
    if (!device.tracker) return;
    ObjectTable<Swapchain>& swapchains = device.tracker->model.swapchains;
    device.tracker->record("vkCreateSwapchainKHR", [&](Verdict&) {
        Swapchain& added = swapchains.add(handle, false);
        added.start(info, swapchains.find(info.oldSwapchain));
    });
}

VKAPI_ATTR VkResult VKAPI_CALL create_swapchain(VkDevice handle, const VkSwapchainCreateInfoKHR* info,
                                                const VkAllocationCallbacks* allocator, VkSwapchainKHR* swapchain) {
    return with_device("vkCreateSwapchainKHR", handle, [&](Device& device) {
        const VkResult result = device.vk.CreateSwapchainKHR(handle, info, allocator, swapchain);
        if (result == VK_SUCCESS) record_creation(device, *swapchain, *info);
        return result;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL create_shared_swapchains(VkDevice handle, uint32_t count,
                                                        const VkSwapchainCreateInfoKHR* infos,
                                                        const VkAllocationCallbacks* allocator,
                                                        VkSwapchainKHR* swapchains) {
    return with_device("vkCreateSharedSwapchainsKHR", handle, [&](Device& device) {
        const VkResult result = device.vk.CreateSharedSwapchainsKHR(handle, count, infos, allocator, swapchains);
        for (uint32_t i = 0; result == VK_SUCCESS && i < count; ++i) record_creation(device, swapchains[i], infos[i]);
        return result;
    });
}

VKAPI_ATTR void VKAPI_CALL destroy_swapchain(VkDevice handle, VkSwapchainKHR swapchain,
                                             const VkAllocationCallbacks* allocator) {
    with_device("vkDestroySwapchainKHR", handle, [&](Device& device) {
        if (device.tracker) forget(device.tracker->model, device.tracker->model.swapchains, swapchain);
        device.vk.DestroySwapchainKHR(handle, swapchain, allocator);
        return VK_SUCCESS;
    });
}

VkResult acquire(Device& device, const Acquisition& acquisition, const TimedCall& call, uint64_t timeout,
                 const uint32_t* image) {
    if (!device.tracker) return device.driver->acquire(acquisition, call, timeout);
    Tracker& tracker = *device.tracker;
    Model& model = tracker.model;
    const char* name = call_name(acquisition.call);
    const Origin origin = tracker.origin();
    Operation* prepared = nullptr;  // Holds a reference, which may be dropped only under the lock.
    const bool allowed = tracker.permits(name, [&](Verdict& verdict) {
        rules::check_acquire(verdict, model, acquisition, tracker.settings.present_reuse);
        prepared = prepare_acquire(model, acquisition, origin).release();
    });
    const auto conclude = [&](VkResult result) {
        tracker.record(name, [&](Verdict&) {
            const Ref<Operation> operation = Ref<Operation>::adopt(prepared);
            operation->result = result;
            if (was_acquired(result)) {
                record_acquire(model, *operation, acquisition, *image);
            } else if (result != refused) {
                record_failed_acquire(model, acquisition, result);
            }
        });
    };
    if (!allowed) {
        conclude(refused);
        return refused;
    }
    return tracker.call_driver(
        {name, Blockage::Kind::swapchain, handle_bits(acquisition.swapchain)}, blocks_for(timeout),
        [&] { return device.driver->acquire(acquisition, call, timeout); }, conclude);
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
        if (device.tracker) {
            Verdict verdict(call_name(Call::acquire2));
            rules::check_acquire_info(verdict, info);
            if (!device.tracker->allows(verdict)) return refused;
        }
        if (!info) return refused;
        const auto call = [&](uint64_t time) {
            VkAcquireNextImageInfoKHR timed = *info;
            timed.timeout = time;
            return device.vk.AcquireNextImage2KHR(handle, &timed, image);
        };
        return acquire(device, {Call::acquire2, info->swapchain, info->semaphore, info->fence}, TimedCall(call),
                       info->timeout, image);
    });
}

VkResult wait_for_present_id(Device& device, const char* name, VkSwapchainKHR swapchain, uint64_t present_id,
                             const TimedCall& call, uint64_t timeout) {
    if (!device.tracker) return call(timeout);
    Tracker& tracker = *device.tracker;
    return tracker.call_driver(
        {name, Blockage::Kind::swapchain, handle_bits(swapchain)}, blocks_for(timeout),
        [&] { return device.driver->block_in(call, timeout); },
        [&](VkResult result) {
            if (!was_acquired(result)) return;
            tracker.record(name, [&](Verdict&) {
                const Swapchain* record = tracker.model.swapchains.find(swapchain);
                if (Operation* present = record ? record->present_reaching(present_id) : nullptr)
                    tracker.model.evidence.operation_finished(*present, false);
            });
        });
}

VKAPI_ATTR VkResult VKAPI_CALL wait_for_present(VkDevice handle, VkSwapchainKHR swapchain, uint64_t present_id,
                                                uint64_t timeout) {
    constexpr const char* name = "vkWaitForPresentKHR";
    blocking_call_site = __builtin_return_address(0);
    return with_device(name, handle, [&](Device& device) {
        const auto call = [&](uint64_t time) {
            return device.vk.WaitForPresentKHR(handle, swapchain, present_id, time);
        };
        return wait_for_present_id(device, name, swapchain, present_id, TimedCall(call), timeout);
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
    };
    return hooks;
}

}  // namespace signalbox
