// Swapchains, acquires and the waits that belong to presentation.
#include <array>

#include "entry/blocking_call.h"
#include "entry/hooks.h"
#include "entry/records.h"
#include "entry/registry.h"
#include "model/presentation.h"
#include "rules/host_rules.h"
#include "rules/use_rules.h"

namespace signalbox {
namespace {

using diagnosis::Blockage;

void record_creation(Device& device, VkSwapchainKHR handle, const VkSwapchainCreateInfoKHR& info) noexcept try {
    if (!device.tracker) return;
    Model& model = device.tracker->model;
    add_record(
        *device.tracker, &Model::swapchains, handle, nullptr, [](Swapchain&) {}, [] {});
    // It takes over the last present of the one that it replaces.
    const ModelLock lock(model);
    if (Swapchain* added = model.swapchains.link(handle)) added->start(info, model.swapchains.find(info.oldSwapchain));
} catch (const std::bad_alloc&) {
    // Without its record, presents to a swapchain need no proof.
}

VKAPI_ATTR VkResult VKAPI_CALL create_swapchain(VkDevice handle, const VkSwapchainCreateInfoKHR* info,
                                                const VkAllocationCallbacks* allocator, VkSwapchainKHR* swapchain) {
    static constexpr ThreadedCall call = threaded_call("vkCreateSwapchainKHR");
    return with_device(call.name, handle, [&](Device& device) {
        Claims claims(device.tracker.get(), call);
        if (info) claims.add(&Model::swapchains, info->oldSwapchain);
        if (!claims.deliver()) return refused;
        const BlockingCall blocking(device.tracker.get(), call.name, BlockingCall::Kind::swapchain_change);
        const VkResult result = device.vk.CreateSwapchainKHR(handle, info, allocator, swapchain);
        if (result == VK_SUCCESS) record_creation(device, *swapchain, *info);
        return result;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL create_shared_swapchains(VkDevice handle, uint32_t count,
                                                        const VkSwapchainCreateInfoKHR* infos,
                                                        const VkAllocationCallbacks* allocator,
                                                        VkSwapchainKHR* swapchains) {
    static constexpr ThreadedCall call = threaded_call("vkCreateSharedSwapchainsKHR");
    return with_device(call.name, handle, [&](Device& device) {
        Claims claims(device.tracker.get(), call);
        for (uint32_t i = 0; infos && i < count; ++i) claims.add(&Model::swapchains, infos[i].oldSwapchain);
        if (!claims.deliver()) return refused;
        const BlockingCall blocking(device.tracker.get(), call.name, BlockingCall::Kind::swapchain_change);
        const VkResult result = device.vk.CreateSharedSwapchainsKHR(handle, count, infos, allocator, swapchains);
        for (uint32_t i = 0; result == VK_SUCCESS && i < count; ++i) record_creation(device, swapchains[i], infos[i]);
        return result;
    });
}

VKAPI_ATTR void VKAPI_CALL destroy_swapchain(VkDevice handle, VkSwapchainKHR swapchain,
                                             const VkAllocationCallbacks* allocator) {
    static constexpr ThreadedCall call = threaded_call("vkDestroySwapchainKHR");
    with_device(call.name, handle, [&](Device& device) {
        if (device.tracker &&
            !remove_record(*device.tracker, call, &Model::swapchains, swapchain, [](Verdict&, const Swapchain&) {}))
            return refused;
        const BlockingCall blocking(device.tracker.get(), call.name, BlockingCall::Kind::swapchain_change);
        device.vk.DestroySwapchainKHR(handle, swapchain, allocator);
        return VK_SUCCESS;
    });
}

// `forward` takes the fence and the timeout.
template <class Forward>
VkResult acquire(Device& device, const Acquisition& acquisition, uint64_t timeout, const uint32_t* image,
                 Forward forward) {
    Acquisition below = acquisition;
    const auto with_time = [&](uint64_t time) { return forward(below.fence, time); };
    const TimedCall call(with_time);
    if (!device.tracker) return device.driver->acquire(below, call, timeout);
    Tracker& tracker = *device.tracker;
    Model& model = tracker.model;
    static constexpr ThreadedCall versions[] = {threaded_call("vkAcquireNextImageKHR"),
                                                threaded_call("vkAcquireNextImage2KHR")};
    Claims claims(&tracker, versions[acquisition.call == Call::acquire ? 0 : 1]);
    claims.add(&Model::swapchains, acquisition.swapchain);
    claims.add(&Model::semaphores, acquisition.semaphore);
    claims.add(&Model::fences, acquisition.fence);
    if (!claims.deliver()) return refused;
    const char* name = call_name(acquisition.call);
    const Origin origin = tracker.origin();
    Operation* prepared = nullptr;  // Holds a reference, which may be dropped only under the lock.
    Verdict verdict(name);
    tracker.with_model([&]() SIGNALBOX_MODEL_LOCKED {
        rules::check_acquire(verdict, model, tracker.judge.reported, acquisition);
        prepared = prepare_acquire(model, acquisition, origin).release();
    });
    const bool allowed = tracker.deliver(verdict);
    diagnosis::ProgressFences::Loan loan(
        allowed && !below.fence && below.semaphore ? tracker.progress_fences() : nullptr, std::nullopt);
    if (loan.fence()) below.fence = loan.fence();
    const auto conclude = [&](VkResult result) {
        tracker.record(name, [&](Verdict&) SIGNALBOX_MODEL_LOCKED {
            const Ref<Operation> operation = Ref<Operation>::adopt(prepared);
            operation->result = result;
            if (was_acquired(result)) {
                record_acquire(model, *operation, acquisition, *image);
                loan.went_with(operation->id);
            } else if (result != refused) {
                record_failed_acquire(model, *operation, acquisition);
            }
        });
    };
    if (!allowed) {
        conclude(refused);
        return refused;
    }
    return tracker.call_driver(
        {name, Blockage::Kind::swapchain, handle_bits(acquisition.swapchain)}, blocks_for(timeout),
        [&] { return device.driver->acquire(below, call, timeout); }, conclude);
}

VKAPI_ATTR VkResult VKAPI_CALL acquire_image(VkDevice handle, VkSwapchainKHR swapchain, uint64_t timeout,
                                             VkSemaphore semaphore, VkFence fence, uint32_t* image) {
    note_call_site();
    return with_device(call_name(Call::acquire), handle, [&](Device& device) {
        const auto forward = [&](VkFence signalled, uint64_t time) {
            return device.vk.AcquireNextImageKHR(handle, swapchain, time, semaphore, signalled, image);
        };
        return acquire(device, {Call::acquire, swapchain, semaphore, fence}, timeout, image, forward);
    });
}

VKAPI_ATTR VkResult VKAPI_CALL acquire_image2(VkDevice handle, const VkAcquireNextImageInfoKHR* info, uint32_t* image) {
    note_call_site();
    return with_device(call_name(Call::acquire2), handle, [&](Device& device) {
        if (device.tracker) {
            Verdict verdict(call_name(Call::acquire2));
            rules::check_acquire_info(verdict, info);
            if (!device.tracker->deliver(verdict)) return refused;
        }
        if (!info) return refused;
        const auto forward = [&](VkFence signalled, uint64_t time) {
            VkAcquireNextImageInfoKHR timed = *info;
            timed.fence = signalled;
            timed.timeout = time;
            return device.vk.AcquireNextImage2KHR(handle, &timed, image);
        };
        return acquire(device, {Call::acquire2, info->swapchain, info->semaphore, info->fence}, info->timeout, image,
                       forward);
    });
}

VKAPI_ATTR VkResult VKAPI_CALL release_images(VkDevice handle, const VkReleaseSwapchainImagesInfoEXT* info) {
    static constexpr ThreadedCall call = threaded_call("vkReleaseSwapchainImagesKHR");
    return with_device(call.name, handle, [&](Device& device) {
        Claims claims(device.tracker.get(), call);
        if (info) claims.add(&Model::swapchains, info->swapchain);
        if (!info || !claims.deliver()) return refused;
        const BlockingCall blocking(device.tracker.get(), call.name, BlockingCall::Kind::swapchain_change);
        const VkResult result = device.vk.ReleaseSwapchainImagesKHR ? device.vk.ReleaseSwapchainImagesKHR(handle, info)
                                                                    : device.vk.ReleaseSwapchainImagesEXT(handle, info);
        if (result != VK_SUCCESS || !device.tracker) return result;
        const ModelLock lock(device.tracker->model);
        Swapchain* swapchain = device.tracker->model.swapchains.find(info->swapchain);
        for (uint32_t i = 0; swapchain && i < info->imageIndexCount; ++i) swapchain->release(info->pImageIndices[i]);
        return result;
    });
}

// The specification lets this wait overlap every call on its swapchain but the destruction.
VkResult wait_for_present_id(Device& device, const ThreadedCall& wait, VkSwapchainKHR swapchain, uint64_t present_id,
                             const TimedCall& call, uint64_t timeout) {
    if (!device.tracker) return call(timeout);
    Tracker& tracker = *device.tracker;
    Claims claims(&tracker, wait);
    claims.add_awaited(&Model::swapchains, swapchain);
    if (!claims.deliver()) return refused;
    return tracker.call_driver(
        {wait.name, Blockage::Kind::swapchain, handle_bits(swapchain), nullptr, present_id}, blocks_for(timeout),
        [&] { return device.driver->block_in(call, timeout); },
        [&](VkResult result) {
            if (!was_acquired(result)) return;
            tracker.record(wait.name, [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
                const Swapchain* record = tracker.model.swapchains.find(swapchain);
                Operation* present = record ? record->present_reaching(present_id) : nullptr;
                tracker.judge.catch_up(verdict, present);
                if (present) tracker.model.evidence.operation_finished(*present, false);
            });
        });
}

VKAPI_ATTR VkResult VKAPI_CALL wait_for_present(VkDevice handle, VkSwapchainKHR swapchain, uint64_t present_id,
                                                uint64_t timeout) {
    static constexpr ThreadedCall wait = threaded_call("vkWaitForPresentKHR");
    note_call_site();
    return with_device(wait.name, handle, [&](Device& device) {
        const auto call = [&](uint64_t time) {
            return device.vk.WaitForPresentKHR(handle, swapchain, present_id, time);
        };
        return wait_for_present_id(device, wait, swapchain, present_id, TimedCall(call), timeout);
    });
}

VKAPI_ATTR VkResult VKAPI_CALL wait_for_present2(VkDevice handle, VkSwapchainKHR swapchain,
                                                 const PresentWait2Info* info) {
    static constexpr ThreadedCall wait = threaded_call("vkWaitForPresent2KHR");
    note_call_site();
    return with_device(wait.name, handle, [&](Device& device) {
        if (device.tracker) {
            Verdict verdict(wait.name);
            rules::check_present_wait(verdict, info);
            if (!device.tracker->deliver(verdict)) return refused;
        }
        if (!info) return refused;
        const auto call = [&](uint64_t time) {
            PresentWait2Info timed = *info;
            timed.timeout = time;
            return device.vk.WaitForPresent2KHR(handle, swapchain, &timed);
        };
        return wait_for_present_id(device, wait, swapchain, info->presentId, TimedCall(call), info->timeout);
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
        Hook("vkReleaseSwapchainImagesKHR", release_images, Hook::Need::tracking),
        Hook("vkReleaseSwapchainImagesEXT", release_images, Hook::Need::tracking),
        Hook("vkWaitForPresentKHR", wait_for_present, Hook::Need::tracking),
        Hook("vkWaitForPresent2KHR", wait_for_present2, Hook::Need::tracking),
    };
    return hooks;
}

}  // namespace signalbox
