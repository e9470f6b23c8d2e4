// Calls on one semaphore. With no tracker they go to the driver directly, refusing only what would crash.
// A query or a signal that tells the model nothing new takes no lock.
#include <array>

#include "api/chain.h"
#include "entry/destroy.h"
#include "entry/hooks.h"
#include "entry/registry.h"
#include "model/sharing.h"
#include "rules/external_rules.h"
#include "rules/host_rules.h"
#include "rules/lifetime_rules.h"
#include "rules/timeline_rules.h"

namespace signalbox {
namespace {

void record_creation(Model& model, VkSemaphore handle, const VkSemaphoreCreateInfo& info, bool has_allocator) {
    const auto* type =
        find_in_chain<VkSemaphoreTypeCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    const auto* exported =
        find_in_chain<VkExportSemaphoreCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO);
    const bool timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    const VkFlags exportable = exported ? exported->handleTypes : 0;

    const std::lock_guard lock(model);
    Semaphore& semaphore = model.semaphores.add(handle, has_allocator);
    semaphore.start(timeline ? std::optional(type->initialValue) : std::nullopt, exportable);
    if (model.trace && timeline) trace_value(model, semaphore, type->initialValue, false);
    // The layer would not see the export of another platform's handle.
    constexpr VkFlags fd_types =
        VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT | VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
    if ((exportable & ~fd_types) != 0) open_to_outside(model, semaphore);
}

VKAPI_ATTR VkResult VKAPI_CALL create_semaphore(VkDevice handle, const VkSemaphoreCreateInfo* info,
                                                const VkAllocationCallbacks* allocator, VkSemaphore* semaphore) {
    constexpr const char* call = "vkCreateSemaphore";
    return with_device(call, handle, [&](Device& device) {
        Tracker* tracker = device.tracker.get();
        if (!tracker) return info && semaphore ? device.driver->create_semaphore(*info, allocator, semaphore) : refused;
        Verdict verdict(call);
        rules::check_create_semaphore(verdict, tracker->model, info, allocator, semaphore);
        if (!tracker->allows(verdict)) return refused;
        if (const VkResult result = device.driver->create_semaphore(*info, allocator, semaphore)) return result;
        try {
            record_creation(tracker->model, *semaphore, *info, allocator);
        } catch (const std::bad_alloc&) {
            device.driver->destroy_semaphore(std::exchange(*semaphore, VK_NULL_HANDLE), allocator);
            throw;
        }
        return VK_SUCCESS;
    });
}

VKAPI_ATTR void VKAPI_CALL destroy_semaphore(VkDevice handle, VkSemaphore semaphore,
                                             const VkAllocationCallbacks* allocator) {
    constexpr const char* call = "vkDestroySemaphore";
    with_device(call, handle, [&](Device& device) {
        if (!semaphore) return VK_SUCCESS;
        if (Tracker* tracker = device.tracker.get()) {
            Model& model = tracker->model;
            const auto check = [&](Verdict& verdict) {
                rules::check_destroy_semaphore(verdict, model, semaphore, allocator);
            };
            if (!tracker->permits(call, check) || !forget(model, model.semaphores, semaphore)) return refused;
        }
        device.driver->destroy_semaphore(semaphore, allocator);
        return VK_SUCCESS;
    });
}

constexpr const char* counter_call = "vkGetSemaphoreCounterValue";

[[gnu::noinline]] void record_counter(Tracker& tracker, Semaphore& timeline, uint64_t value) {
    tracker.record(counter_call, [&](Verdict& verdict) {
        if (!tracker.model.evidence.value_reached(timeline, value))
            rules::report_unexplained_value(verdict, timeline, value);
        rules::check_first_read(verdict, timeline);
    });
    if (tracker.model.trace) trace_value(tracker.model, timeline, value, false);
}

VKAPI_ATTR VkResult VKAPI_CALL get_counter(VkDevice handle, VkSemaphore semaphore, uint64_t* value) {
    const auto body = [&](Device& device) {
        Tracker* tracker = device.tracker.get();
        if (!tracker) return value ? device.driver->counter(semaphore, value) : refused;
        Verdict verdict(counter_call);
        Semaphore* timeline = rules::check_counter(verdict, tracker->model, semaphore, value);
        if (!tracker->allows(verdict)) return refused;
        const VkResult result = device.driver->counter(semaphore, value);
        if (result == VK_SUCCESS && *value > timeline->reached()) record_counter(*tracker, *timeline, *value);
        return tracker->loss.noting(result);
    };
    // Only writing the message for a wrong call can run out of memory.
    return with_device(counter_call, handle, body, refused);
}

constexpr const char* signal_call = "vkSignalSemaphore";

[[gnu::noinline]] bool may_signal(Tracker& tracker, Semaphore& timeline, uint64_t value) {
    const Origin origin = tracker.origin();
    const bool allowed = tracker.permits(signal_call, [&](Verdict& verdict) {
        rules::check_signal_value(verdict, tracker.model, timeline, value);
        timeline.host_signal_stack = origin.stack;
    });
    if (allowed && tracker.model.trace) trace_value(tracker.model, timeline, value, true);
    return allowed;
}

[[gnu::noinline]] void record_signal(Tracker& tracker, VkSemaphore handle) {
    tracker.record(signal_call, [&](Verdict&) {
        tracker.model.order.settle();
        // A thread that the signal woke may have destroyed it already.
        if (Semaphore* timeline = tracker.model.semaphores.find(handle))
            tracker.model.evidence.host_signalled(*timeline);
    });
}

VKAPI_ATTR VkResult VKAPI_CALL signal_semaphore(VkDevice handle, const VkSemaphoreSignalInfo* info) {
    return with_device(signal_call, handle, [&](Device& device) {
        if (!device.tracker) return info ? device.driver->signal(*info) : refused;
        Tracker& tracker = *device.tracker;
        Verdict verdict(signal_call);
        Semaphore* timeline = rules::check_signal_parameters(verdict, tracker.model, info);
        if (!tracker.allows(verdict)) return refused;
        VkSemaphore semaphore = info->semaphore;
        const uint64_t value = info->value;
        const bool plain = !tracker.model.trace && !tracker.settings.backtraces &&
                           rules::is_plain_signal(tracker.model, *timeline, value);
        if (!plain && !may_signal(tracker, *timeline, value)) return refused;

        // Whoever the driver wakes must find the signal on record.
        const uint64_t before = timeline->reached();
        timeline->signal_from_host(value, remembered_thread_id());
        tracker.note_activity();
        const bool busy = timeline->busy();
        const VkResult result = device.driver->signal(*info);
        if (result != VK_SUCCESS) {
            timeline->undo_host_signal(value, before);
        } else if (busy) {
            record_signal(tracker, semaphore);
        }
        return tracker.loss.noting(result);
    });
}

VKAPI_ATTR VkResult VKAPI_CALL export_semaphore(VkDevice handle, const VkSemaphoreGetFdInfoKHR* info, int* fd) {
    constexpr const char* call = "vkGetSemaphoreFdKHR";
    return with_device(call, handle, [&](Device& device) {
        if (!device.tracker) return info ? device.driver->export_semaphore(*info, fd) : refused;
        Tracker& tracker = *device.tracker;
        Model& model = tracker.model;
        if (!tracker.permits(call, [&](Verdict& verdict) { rules::check_export(verdict, model, info, fd); }))
            return refused;
        if (const VkResult result = device.driver->export_semaphore(*info, fd)) return tracker.loss.noting(result);
        tracker.record(call, [&](Verdict&) {
            if (Semaphore* semaphore = model.semaphores.find(info->semaphore))
                record_export(model, *semaphore, info->handleType);
        });
        return VK_SUCCESS;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL import_semaphore(VkDevice handle, const VkImportSemaphoreFdInfoKHR* info) {
    constexpr const char* call = "vkImportSemaphoreFdKHR";
    return with_device(call, handle, [&](Device& device) {
        if (!device.tracker) return info ? device.driver->import_semaphore(*info) : refused;
        Tracker& tracker = *device.tracker;
        Model& model = tracker.model;
        if (!tracker.permits(call, [&](Verdict& verdict) { rules::check_import(verdict, model, info); }))
            return refused;
        if (const VkResult result = device.driver->import_semaphore(*info)) return result;
        tracker.record(call, [&](Verdict&) {
            if (Semaphore* semaphore = model.semaphores.find(info->semaphore))
                record_import(model, *semaphore, info->handleType,
                              (info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT) != 0);
        });
        return VK_SUCCESS;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL latency_sleep(VkDevice handle, VkSwapchainKHR swapchain, const LatencySleepInfo* info) {
    constexpr const char* call = "vkLatencySleepNV";
    return with_device(call, handle, [&](Device& device) {
        if (Tracker* tracker = device.tracker.get()) {
            Verdict verdict(call);
            Semaphore* timeline = rules::check_latency_sleep(verdict, tracker->model, info);
            if (!tracker->allows(verdict)) return refused;
            // The driver signals it at a time of its own choosing.
            tracker->record(call, [&](Verdict&) { open_to_outside(tracker->model, *timeline); });
            tracker->note_activity();
        }
        if (!info) return refused;
        if (!device.emulated) return device.vk.LatencySleepNV(handle, swapchain, info);
        // The driver cannot signal an emulated timeline, so the sleep is over at once.
        return device.driver->signal(
            {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, info->signalSemaphore, info->value});
    });
}

}  // namespace

std::span<const Hook> semaphore_hooks() {
    static const std::array hooks{
        Hook("vkCreateSemaphore", create_semaphore),
        Hook("vkDestroySemaphore", destroy_semaphore),
        Hook("vkGetSemaphoreCounterValue", get_counter, Hook::Need::timeline),
        Hook("vkGetSemaphoreCounterValueKHR", get_counter, Hook::Need::timeline),
        Hook("vkSignalSemaphore", signal_semaphore, Hook::Need::timeline),
        Hook("vkSignalSemaphoreKHR", signal_semaphore, Hook::Need::timeline),
        Hook("vkGetSemaphoreFdKHR", export_semaphore),
        Hook("vkImportSemaphoreFdKHR", import_semaphore),
        Hook("vkLatencySleepNV", latency_sleep),
    };
    return hooks;
}

}  // namespace signalbox
