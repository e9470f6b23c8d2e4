#include "rules/host_rules.h"

#include "os/threads.h"
#include "rules/proof.h"
#include "rules/timeline_rules.h"

namespace signalbox::rules {

void check_signal_value(Verdict& verdict, const Model& model, const Semaphore& timeline, uint64_t value) {
    constexpr const char* not_above_current = "VUID-VkSemaphoreSignalInfo-value-03258";
    constexpr const char* not_below_pending = "VUID-VkSemaphoreSignalInfo-value-03259";
    const auto subject = [&] { return concat("pSignalInfo->value is ", value, " for ", describe(timeline.object)); };
    const auto above_pending = [&](uint64_t pending, const Operation& operation) SIGNALBOX_MODEL_LOCKED {
        verdict.error(not_below_pending,
                      concat(subject(), ", but ", verdict.history(operation), " has yet to signal ", pending,
                             ", and the value would then not rise. Wait for ", pending,
                             " first, or signal a value below it.", doubts(verdict, model, operation)),
                      objects_of(timeline.object, operation));
    };
    // Signals that an earlier wrong call has overtaken have been reported.
    const Timeline::ReadySignal* ready =
        timeline.known() == UINT64_MAX ? nullptr : timeline.ready_signal_reaching(timeline.known() + 1);
    const auto held = timeline.held_signals().upper_bound(timeline.known());

    if (value <= timeline.known()) {
        verdict.error(not_above_current,
                      concat(subject(), ", whose value is already ", timeline.known(),
                             describe_setter(verdict, timeline), ". Signal a higher value."),
                      {reference(timeline.object)});
    } else if (ready && value >= ready->value) {
        above_pending(ready->value, *ready->operation);
    } else if (ready) {
        verdict.error(not_above_current,
                      concat(subject(), ", but ", verdict.history(*ready->operation), " signals ", ready->value,
                             " and nothing holds it back, so the value may be higher already. Make that batch wait ",
                             "for this signal, or signal before submitting it."),
                      objects_of(timeline.object, *ready->operation));
    } else if (held != timeline.held_signals().end() && value >= held->first) {
        above_pending(held->first, *held->second);
    } else {
        check_difference(verdict, model, "VUID-VkSemaphoreSignalInfo-value-03260", "pSignalInfo->value", timeline,
                         value);
    }
}

void report_unexplained_value(Verdict& verdict, const Model& model, ReportedOnce& reported, const Semaphore& timeline,
                              uint64_t value) {
    if (!reported.add(timeline.object)) return;
    verdict.warning("SIGNALBOX-unexplained-value",
                    concat("the driver says that ", describe(timeline.object), " has reached ", value,
                           ", but the highest value ever signalled or submitted is ", timeline.highest_pending(),
                           ". Some drivers answer so once the device is lost; check for VK_ERROR_DEVICE_LOST.",
                           unknown_extensions(model.traits)),
                    {reference(timeline.object)});
}

uint32_t check_wait_for_fences(Verdict& verdict, const Model& model, uint32_t count, const VkFence* fences) {
    constexpr const char* handles_id = "VUID-vkWaitForFences-pFences-parameter";
    check_not_empty(verdict, "VUID-vkWaitForFences-fenceCount-arraylength", "fenceCount", count);
    if (!require_array(verdict, handles_id, "pFences", fences, count)) return 0;
    uint32_t seen = 0;
    for (uint32_t i = 0; i < count; ++i) {
        const Fence* fence = require_fence(verdict, model, fences[i], {"pFences[{}]", i}, handles_id,
                                           "VUID-vkWaitForFences-pFences-parent");
        seen += fence && fence->seen() ? 1 : 0;
    }
    return seen;
}

Fence* check_fence_status(Verdict& verdict, const Model& model, VkFence handle) {
    return require_fence(verdict, model, handle, "fence", "VUID-vkGetFenceStatus-fence-parameter",
                         "VUID-vkGetFenceStatus-fence-parent");
}

Semaphore* check_latency_sleep(Verdict& verdict, const Model& model, const LatencySleepInfo* info) {
    if (!require_pointer(verdict, "VUID-vkLatencySleepNV-pSleepInfo-parameter", "pSleepInfo", info)) return nullptr;
    check_type(verdict, "VUID-VkLatencySleepInfoNV-sType-sType", "pSleepInfo->", info->sType, latency_sleep_info_type);
    const Path path = "pSleepInfo->signalSemaphore";
    return require_timeline(verdict, "VUID-VkLatencySleepInfoNV-signalSemaphore-09361", path,
                            require_semaphore(verdict, model, info->signalSemaphore, path,
                                              "VUID-VkLatencySleepInfoNV-signalSemaphore-parameter"));
}

Semaphore* check_latency_sleep(Verdict& verdict, const Model& model, VkSemaphore handle) {
    return require_semaphore(verdict, model, handle, "signalSemaphore",
                             "VUID-vkLatencySleepLegacyNV-signalSemaphore-parameter",
                             "VUID-vkLatencySleepLegacyNV-signalSemaphore-parent");
}

void check_present_wait(Verdict& verdict, const PresentWait2Info* info) {
    if (!require_pointer(verdict, "VUID-vkWaitForPresent2KHR-pPresentWait2Info-parameter", "pPresentWait2Info", info))
        return;
    check_type(verdict, "VUID-VkPresentWait2InfoKHR-sType-sType", "pPresentWait2Info->", info->sType,
               present_wait2_info_type);
    check_chain(verdict, "VUID-VkPresentWait2InfoKHR-pNext-pNext", "pPresentWait2Info->", info->pNext);
}

void check_arguments_unchanged(Verdict& verdict, const Model& model, const WaitCondition& on_entry,
                               const WaitCondition& now) {
    for (uint32_t i = 0; i < on_entry.count; ++i) {
        const WaitCondition::Item before = on_entry[i];
        const WaitCondition::Item after = now[i];
        if (before.handle == after.handle && before.value == after.value) continue;
        std::vector<ObjectRef> objects;
        if (const Semaphore* timeline = on_entry.on_fences() ? nullptr : model.semaphores.find(before.handle)) {
            objects.push_back(reference(timeline->object));
        }
        const Path handle_path(on_entry.on_fences() ? "pFences[{}]" : "pWaitInfo->pSemaphores[{}]", i);
        const std::string change = before.handle != after.handle
                                       ? concat(handle_path, " changed")
                                       : concat("pWaitInfo->pValues[", i, "]",
                                                objects.empty() ? "" : concat(", for ", describe(objects[0]), ","),
                                                " changed from ", before.value, " to ", after.value);
        verdict.error("SIGNALBOX-wait-arguments-changed",
                      concat(change, " while ", describe_thread(remembered_thread_id()),
                             " was waiting. A driver may read it at any time during the call. Wait on a local copy, ",
                             "not on a variable that another thread writes."),
                      objects);
        return;
    }
}

}  // namespace signalbox::rules
