// Creating, resetting, sharing and destroying fences. With no tracker these calls go to the driver directly, refusing
// only what would crash.
#include <array>

#include "entry/blocking_call.h"
#include "entry/hooks.h"
#include "entry/records.h"
#include "entry/registry.h"
#include "entry/transfer_hooks.h"
#include "model/sharing.h"
#include "rules/external_rules.h"
#include "rules/lifetime_rules.h"

namespace signalbox {
namespace {

void record_creation(Tracker& tracker, VkFence handle, const VkAllocationCallbacks* allocator,
                     const Fence::Creation& creation) {
    bool is_shared = creation.event;
    const auto start = [&](Fence& added) {
        added.start(creation);
        is_shared |= added.is_shared();
    };
    add_record(tracker, &Model::fences, handle, allocator, start,
               [&] { tracker.driver.destroy_fence(handle, allocator); });
    if (!is_shared) return;
    const ModelLock lock(tracker.model);
    tracker.model.observed.note_shared(false);
}

VKAPI_ATTR VkResult VKAPI_CALL create_fence(VkDevice handle, const VkFenceCreateInfo* info,
                                            const VkAllocationCallbacks* allocator, VkFence* fence) {
    constexpr const char* call = "vkCreateFence";
    return with_device(call, handle, [&](Device& device) {
        if (!device.tracker) return info && fence ? device.driver->create_fence(*info, allocator, fence) : refused;
        Tracker& tracker = *device.tracker;
        Verdict verdict(call);
        rules::check_create_fence(verdict, tracker.model, info, allocator, fence);
        if (!tracker.deliver(verdict)) return refused;
        VkFence created = VK_NULL_HANDLE;
        if (const VkResult result = device.driver->create_fence(*info, allocator, &created)) return result;
        record_creation(
            tracker, created, allocator,
            {.signalled = (info->flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0, .exports = read_export_request(*info)});
        *fence = created;
        return VK_SUCCESS;
    });
}

template <class Register>
VkResult register_event(const char* call, VkDevice handle, bool display, const void* info,
                        const VkAllocationCallbacks* allocator, VkFence* fence, Register register_with_driver) {
    return with_device(call, handle, [&](Device& device) {
        if (device.tracker) {
            Verdict verdict(call);
            rules::check_register_event(verdict, display, info, allocator, fence);
            if (!device.tracker->deliver(verdict)) return refused;
        }
        if (const VkResult result = register_with_driver(device.vk)) return result;
        try {
            device.driver->adopt_event_fence(*fence);
        } catch (const std::bad_alloc&) {
            device.vk.DestroyFence(handle, *fence, allocator);
            throw;
        }
        if (device.tracker) record_creation(*device.tracker, *fence, allocator, {.event = true});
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
    static constexpr ThreadedCall call = threaded_call("vkDestroyFence");
    with_device(call.name, handle, [&](Device& device) {
        if (!fence) return VK_SUCCESS;
        const auto check_parameters = [&](Verdict& verdict) {
            rules::check_destroy_fence_parameters(verdict, device.tracker->model, fence, allocator);
        };
        const auto check_unused = [&](Verdict& verdict, const Fence& record) SIGNALBOX_MODEL_LOCKED {
            rules::check_destroy_fence(verdict, device.tracker->model, record);
        };
        if (device.tracker &&
            !remove_record(*device.tracker, call, &Model::fences, fence, check_parameters, check_unused))
            return refused;
        const BlockingCall blocking(device.tracker.get(), call.name);
        device.driver->destroy_fence(fence, allocator);
        return VK_SUCCESS;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL reset_fences(VkDevice handle, uint32_t count, const VkFence* fences) {
    static constexpr ThreadedCall call = threaded_call("vkResetFences");
    return with_device(call.name, handle, [&](Device& device) {
        if (!device.tracker) return fences || count == 0 ? device.driver->reset_fences({fences, count}) : refused;
        Tracker& tracker = *device.tracker;
        Model& model = tracker.model;
        Claims claims(&tracker, call);
        for (uint32_t i = 0; fences && i < count; ++i) claims.add(&Model::fences, fences[i]);
        if (!claims.deliver()) return refused;
        const auto for_each_fence = [&](auto visit) SIGNALBOX_MODEL_LOCKED {
            for (VkFence named : std::span(fences, count)) {
                if (Fence* fence = model.fences.link(named)) visit(*fence);
            }
        };
        Verdict verdict(call.name);
        const Origin origin = tracker.origin();
        // The diagnosis asks the driver nothing about a fence that has been seen, so that need not be kept from it.
        if (!rules::is_plain_reset(model, count, fences)) {
            tracker.with_model([&]() SIGNALBOX_MODEL_LOCKED {
                rules::check_reset_fences(verdict, model, count, fences);
                if (!verdict.refused()) for_each_fence([](Fence& fence) { fence.changing = true; });
            });
        }
        VkResult result = tracker.deliver(verdict) ? VK_SUCCESS : refused;
        if (verdict.refused()) return refused;
        if (result == VK_SUCCESS && count > 0) result = device.driver->reset_fences({fences, count});
        tracker.note_work();
        const ModelLock lock(model);
        for_each_fence([&](Fence& fence) {
            fence.changing = false;
            if (result == VK_SUCCESS) fence.reset(origin, model.fence_resets);
        });
        return result;
    });
}

VkResult export_fence(Device& device, const Transfer& transfer) {
    if (!device.tracker) return transfer.info ? device.driver->export_fence(transfer) : refused;
    const char* call = call_name(transfer.call);
    Tracker& tracker = *device.tracker;
    Model& model = tracker.model;
    const Origin origin = tracker.origin();
    if (!tracker.judge_and_deliver(call, [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
            rules::check_fence_export(verdict, model, transfer);
        }))
        return refused;
    // A sync fd can be had only once the fence's batch is in the driver.
    VkFence handle = transfer.fence();
    const WaitCondition condition{.count = 1, .fences = &handle};
    return tracker.call_driver(
        {call, diagnosis::Blockage::Kind::objects, 0, &condition}, transfer.is_win32() ? Blocks::never : Blocks::maybe,
        [&] { return device.driver->export_fence(transfer); },
        [&](VkResult result) {
            if (result != VK_SUCCESS) return;
            tracker.record(call, [&](Verdict&) SIGNALBOX_MODEL_LOCKED {
                if (Fence* fence = model.fences.link(handle)) record_export(model, *fence, transfer, origin);
            });
        });
}

VkResult import_fence(Device& device, const ThreadedCall& call, const Transfer& transfer) {
    if (!device.tracker) return transfer.info ? device.driver->import_fence(transfer) : refused;
    Tracker& tracker = *device.tracker;
    Model& model = tracker.model;
    Claims claims(&tracker, call);
    claims.add(&Model::fences, transfer.object);
    if (!claims.deliver()) return refused;
    if (!tracker.judge_and_deliver(call.name, [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
            rules::check_fence_import(verdict, model, transfer);
        }))
        return refused;
    if (const VkResult result = device.driver->import_fence(transfer)) return result;
    tracker.record(call.name, [&](Verdict&) SIGNALBOX_MODEL_LOCKED {
        if (Fence* fence = model.fences.link(transfer.object)) record_import(model, *fence, transfer);
    });
    return VK_SUCCESS;
}

}  // namespace

std::span<const Hook> fence_hooks() {
    static const std::array hooks{
        Hook("vkCreateFence", create_fence),
        Hook("vkRegisterDeviceEventEXT", register_device_event),
        Hook("vkRegisterDisplayEventEXT", register_display_event),
        Hook("vkDestroyFence", destroy_fence),
        Hook("vkResetFences", reset_fences),
        Hook("vkGetFenceFdKHR", export_hook<export_fence, TransferCall::get_fence_fd, VkFenceGetFdInfoKHR, int>),
        Hook("vkGetFenceWin32HandleKHR",
             export_hook<export_fence, TransferCall::get_fence_win32, FenceGetWin32HandleInfo, void*>),
        Hook("vkImportFenceFdKHR", import_hook<import_fence, TransferCall::import_fence_fd, VkImportFenceFdInfoKHR>),
        Hook("vkImportFenceWin32HandleKHR",
             import_hook<import_fence, TransferCall::import_fence_win32, ImportFenceWin32HandleInfo>),
    };
    return hooks;
}

}  // namespace signalbox
