// Calls on one semaphore. With no tracker they go to the driver directly, refusing only what would crash.
// A query or a signal that tells the model nothing new takes no lock.
#include <array>

#include "api/chain.h"
#include "entry/blocking_call.h"
#include "entry/hooks.h"
#include "entry/records.h"
#include "entry/registry.h"
#include "entry/transfer_hooks.h"
#include "model/exports.h"
#include "model/sharing.h"
#include "os/compiler.h"
#include "rules/external_rules.h"
#include "rules/host_rules.h"
#include "rules/lifetime_rules.h"
#include "rules/timeline_rules.h"

namespace signalbox {
namespace {

template <class Destroy>
void record_creation(Tracker& tracker, VkSemaphore handle, const VkSemaphoreCreateInfo& info,
                     const VkAllocationCallbacks* allocator, Destroy destroy) {
    Model& model = tracker.model;
    const auto* type =
        find_in_chain<VkSemaphoreTypeCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    const bool timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    const ExportRequest exports = read_export_request(info);
    const auto start = [&](Semaphore& added) {
        added.start(timeline ? std::optional(type->initialValue) : std::nullopt, info.flags, exports.types);
    };
    const Semaphore& added = add_record(tracker, &Model::semaphores, handle, allocator, start, destroy);
    if (model.trace && timeline) trace_value(model, added, type->initialValue, false);
    if (exports.types == 0 && exports.name.empty()) return;
    const ModelLock lock(model);
    if (Semaphore* semaphore = model.semaphores.link(handle)) record_export_request(model, *semaphore, exports);
}

VKAPI_ATTR VkResult VKAPI_CALL create_semaphore(VkDevice handle, const VkSemaphoreCreateInfo* info,
                                                const VkAllocationCallbacks* allocator, VkSemaphore* semaphore) {
    constexpr const char* call = "vkCreateSemaphore";
    return with_device(call, handle, [&](Device& device) {
        Tracker* tracker = device.tracker.get();
        if (!tracker) return info && semaphore ? device.driver->create_semaphore(*info, allocator, semaphore) : refused;
        Verdict verdict(call);
        rules::check_create_semaphore(verdict, tracker->model, info, allocator, semaphore);
        if (!tracker->deliver(verdict)) return refused;
        if (const VkResult result = device.driver->create_semaphore(*info, allocator, semaphore)) return result;
        record_creation(*tracker, *semaphore, *info, allocator, [&] {
            device.driver->destroy_semaphore(std::exchange(*semaphore, VK_NULL_HANDLE), allocator);
        });
        return VK_SUCCESS;
    });
}

VKAPI_ATTR void VKAPI_CALL destroy_semaphore(VkDevice handle, VkSemaphore semaphore,
                                             const VkAllocationCallbacks* allocator) {
    static constexpr ThreadedCall call = threaded_call("vkDestroySemaphore");
    with_device(call.name, handle, [&](Device& device) {
        if (!semaphore) return VK_SUCCESS;
        const auto check_parameters = [&](Verdict& verdict) {
            rules::check_destroy_semaphore_parameters(verdict, device.tracker->model, semaphore, allocator);
        };
        const auto check_unused = [&](Verdict& verdict, const Semaphore& record) SIGNALBOX_MODEL_LOCKED {
            rules::check_destroy_semaphore(verdict, device.tracker->model, device.tracker->judge.reported, record);
        };
        if (device.tracker &&
            !remove_record(*device.tracker, call, &Model::semaphores, semaphore, check_parameters, check_unused))
            return refused;
        const BlockingCall blocking(device.tracker.get(), call.name);
        device.driver->destroy_semaphore(semaphore, allocator);
        return VK_SUCCESS;
    });
}

constexpr const char* counter_call = "vkGetSemaphoreCounterValue";

SIGNALBOX_NOINLINE void record_counter(Tracker& tracker, Semaphore& timeline, uint64_t value) {
    tracker.record(counter_call, [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
        tracker.judge.catch_up(verdict, timeline, value);
        if (!tracker.model.evidence.value_reached(timeline, value))
            rules::report_unexplained_value(verdict, tracker.model, tracker.judge.reported, timeline, value);
        Judge::check_first_read(verdict, timeline);
    });
    if (tracker.model.trace) trace_value(tracker.model, timeline, value, false);
    tracker.note_work();
}

VKAPI_ATTR VkResult VKAPI_CALL get_counter(VkDevice handle, VkSemaphore semaphore, uint64_t* value) {
    const auto body = [&](Device& device) {
        Tracker* tracker = device.tracker.get();
        if (!tracker) return value ? device.driver->counter(semaphore, value) : refused;
        Verdict verdict(counter_call);
        Semaphore* timeline = rules::check_counter(verdict, tracker->model, semaphore, value);
        if (!tracker->deliver(verdict)) return refused;
        const VkResult result = device.driver->counter(semaphore, value);
        if (result != VK_SUCCESS) return tracker->loss.note_result(result);
        if (*value > timeline->reached()) record_counter(*tracker, *timeline, *value);
        tracker->note_query({counter_call, diagnosis::Blockage::Kind::counter, handle_bits(semaphore), nullptr, *value},
                            false);
        return VK_SUCCESS;
    };
    // Only writing the message for a wrong call can run out of memory.
    return with_device(counter_call, handle, body, refused);
}

constexpr const char* signal_call = "vkSignalSemaphore";

SIGNALBOX_NOINLINE bool judge_host_signal(Tracker& tracker, Semaphore& timeline, uint64_t value) {
    const Origin origin = tracker.origin();
    const bool allowed = tracker.judge_and_deliver(signal_call, [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
        tracker.model.observed.refresh(timeline);
        rules::check_signal_value(verdict, tracker.model, timeline, value);
        timeline.host_signal_stack = origin.stack;
    });
    if (allowed && tracker.model.trace) trace_value(tracker.model, timeline, value, true);
    return allowed;
}

SIGNALBOX_NOINLINE void record_signal(Tracker& tracker, VkSemaphore handle) {
    tracker.record(signal_call, [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
        tracker.judge.release_work(verdict);
        // A thread that the signal woke may have destroyed it already.
        if (Semaphore* timeline = tracker.model.semaphores.link(handle))
            tracker.model.evidence.host_signalled(*timeline);
    });
}

VKAPI_ATTR VkResult VKAPI_CALL signal_semaphore(VkDevice handle, const VkSemaphoreSignalInfo* info) {
    return with_device(signal_call, handle, [&](Device& device) {
        if (!device.tracker) return info ? device.driver->signal(*info) : refused;
        Tracker& tracker = *device.tracker;
        Verdict verdict(signal_call);
        Semaphore* timeline = rules::check_signal_parameters(verdict, tracker.model, info);
        if (!tracker.deliver(verdict)) return refused;
        VkSemaphore semaphore = info->semaphore;
        const uint64_t value = info->value;
        const bool plain = !tracker.model.trace && !tracker.settings.backtraces &&
                           rules::is_plain_signal(tracker.model, *timeline, value);
        if (!plain && !judge_host_signal(tracker, *timeline, value)) return refused;

        // Whoever the driver wakes must find the signal on record.
        const uint64_t before = timeline->reached();
        timeline->signal_from_host(value, remembered_thread_id());
        tracker.note_work();
        const bool busy = timeline->busy();
        const VkResult result = device.driver->signal(*info);
        if (result != VK_SUCCESS) {
            timeline->undo_host_signal(value, before);
        } else if (busy) {
            record_signal(tracker, semaphore);
        }
        return tracker.loss.note_result(result);
    });
}

// Passes the result of an export or an import through. The program is right, so one message names the setting.
VkResult explain_forced_emulation(Device& device, const Transfer& transfer, VkResult result) {
    VkSemaphore semaphore = transfer.semaphore();
    uint64_t value = 0;
    if (result != VK_ERROR_INVALID_EXTERNAL_HANDLE || !device.traits.forced_emulation ||
        device.driver->counter(semaphore, &value) != VK_SUCCESS || device.told_of_forced_emulation.exchange(true)) {
        return result;
    }
    Instance& instance = *device.instance;
    const Object* timeline =
        device.tracker ? device.tracker->model.find_object(VK_OBJECT_TYPE_SEMAPHORE, handle_bits(semaphore)) : nullptr;
    const ObjectRef object =
        timeline ? reference(*timeline) : ObjectRef{VK_OBJECT_TYPE_SEMAPHORE, handle_bits(semaphore)};
    instance.reporter.report(
        {"SIGNALBOX-emulation-cannot-share",
         Severity::error,
         concat(call_name(transfer.call), ": ", describe(object),
                " is an emulated timeline, which cannot be shared, so the call fails. The driver has ",
                "timelines of its own: the cause is the setting ",
                instance.settings.shake ? "shake" : "emulation=force", ". Run this program without it."),
         {object}});
    return result;
}

VkResult export_semaphore(Device& device, const Transfer& transfer) {
    const char* call = call_name(transfer.call);
    Tracker* tracker = device.tracker.get();
    const auto check = [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
        rules::check_semaphore_export(verdict, tracker->model, tracker->judge.reported, transfer);
    };
    if (tracker ? !tracker->judge_and_deliver(call, check) : !transfer.info) return refused;
    const Origin origin = tracker ? tracker->origin() : Origin();
    const auto forward = [&] {
        const BlockingCall blocking(tracker, call);
        return device.driver->export_semaphore(transfer);
    };
    const VkResult result = explain_forced_emulation(device, transfer, forward());
    if (!tracker || tracker->loss.note_result(result) != VK_SUCCESS) return result;
    tracker->record(call, [&](Verdict&) SIGNALBOX_MODEL_LOCKED {
        if (Semaphore* semaphore = tracker->model.semaphores.link(transfer.object))
            record_export(tracker->model, *semaphore, transfer, origin);
    });
    return VK_SUCCESS;
}

VkResult import_semaphore(Device& device, const ThreadedCall& call, const Transfer& transfer) {
    Tracker* tracker = device.tracker.get();
    Claims claims(tracker, call);
    claims.add(&Model::semaphores, transfer.object);
    const auto check = [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
        rules::check_semaphore_import(verdict, tracker->model, tracker->judge.reported, transfer);
    };
    if (!claims.deliver() || (tracker ? !tracker->judge_and_deliver(call.name, check) : !transfer.info)) return refused;
    // The import takes a file descriptor away.
    const std::optional<Exporter> exporter = tracker ? find_exporter(transfer.external_handle()) : std::nullopt;
    const VkResult result = explain_forced_emulation(device, transfer, device.driver->import_semaphore(transfer));
    if (!tracker || result != VK_SUCCESS) return result;
    tracker->record(call.name, [&](Verdict&) SIGNALBOX_MODEL_LOCKED {
        if (Semaphore* semaphore = tracker->model.semaphores.link(transfer.object))
            record_import(tracker->model, *semaphore, transfer, exporter ? exporter->payload : 0);
    });
    return VK_SUCCESS;
}

// The driver signals the semaphore that `check` returns, at a time of its own choosing.
template <class Check>
bool judge_latency_sleep(Tracker* tracker, const char* call, Check check) {
    if (!tracker) return true;
    Verdict verdict(call);
    Semaphore* signalled = check(verdict, tracker->model);
    if (!tracker->deliver(verdict)) return false;
    tracker->record(call, [&](Verdict&) SIGNALBOX_MODEL_LOCKED {
        if (signalled->object.link()) open_to_outside(tracker->model, *signalled);
    });
    tracker->note_work();
    return true;
}

// The driver cannot signal an emulated timeline, so the sleep is over at once.
VkResult end_sleep(Device& device, VkSemaphore timeline, uint64_t value) {
    return device.driver->signal({VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, value});
}

VKAPI_ATTR VkResult VKAPI_CALL latency_sleep(VkDevice handle, VkSwapchainKHR swapchain, const LatencySleepInfo* info) {
    constexpr const char* call = "vkLatencySleepNV";
    return with_device(call, handle, [&](Device& device) {
        const auto check = [&](Verdict& verdict, Model& model) {
            return rules::check_latency_sleep(verdict, model, info);
        };
        if (!judge_latency_sleep(device.tracker.get(), call, check) || !info) return refused;
        return device.emulated ? end_sleep(device, info->signalSemaphore, info->value)
                               : device.vk.LatencySleepNV(handle, swapchain, info);
    });
}

VKAPI_ATTR void VKAPI_CALL latency_sleep_legacy(VkDevice handle, VkSemaphore semaphore, uint64_t value) {
    constexpr const char* call = "vkLatencySleepLegacyNV";
    with_device(call, handle, [&](Device& device) {
        const auto check = [&](Verdict& verdict, Model& model) {
            return rules::check_latency_sleep(verdict, model, semaphore);
        };
        if (!judge_latency_sleep(device.tracker.get(), call, check)) return refused;
        // No rule says that it must be a timeline, and the emulation takes only those.
        const BlockingCall blocking(device.tracker.get(), call);
        if (!device.emulated || end_sleep(device, semaphore, value) != VK_SUCCESS)
            device.vk.LatencySleepLegacyNV(handle, semaphore, value);
        return VK_SUCCESS;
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
        Hook("vkGetSemaphoreFdKHR",
             export_hook<export_semaphore, TransferCall::get_semaphore_fd, VkSemaphoreGetFdInfoKHR, int>),
        Hook("vkGetSemaphoreWin32HandleKHR",
             export_hook<export_semaphore, TransferCall::get_semaphore_win32, SemaphoreGetWin32HandleInfo, void*>),
        Hook("vkImportSemaphoreFdKHR",
             import_hook<import_semaphore, TransferCall::import_semaphore_fd, VkImportSemaphoreFdInfoKHR>),
        Hook("vkImportSemaphoreWin32HandleKHR",
             import_hook<import_semaphore, TransferCall::import_semaphore_win32, ImportSemaphoreWin32HandleInfo>),
        Hook("vkLatencySleepNV", latency_sleep),
        Hook("vkLatencySleepLegacyNV", latency_sleep_legacy),
    };
    return hooks;
}

}  // namespace signalbox
