// Host waits, queries and signals. The checks of the commonest calls are inline, and take no lock.
#pragma once

#include "api/newer_vulkan.h"
#include "rules/parameters.h"

namespace signalbox::rules {

// `visit` gets each timeline and its value, which saves looking them up again.
template <class Visit>
void check_wait_semaphores(Verdict& verdict, const Model& model, const VkSemaphoreWaitInfo* info, Visit visit) {
    if (!require_pointer(verdict, "VUID-vkWaitSemaphores-pWaitInfo-parameter", "pWaitInfo", info)) return;
    check_type(verdict, "VUID-VkSemaphoreWaitInfo-sType-sType", "pWaitInfo->", info->sType,
               VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO);
    check_chain(verdict, "VUID-VkSemaphoreWaitInfo-pNext-pNext", "pWaitInfo->", info->pNext);
    check_flags(verdict, model, "VUID-VkSemaphoreWaitInfo-flags-parameter", "pWaitInfo->flags", info->flags,
                VK_SEMAPHORE_WAIT_ANY_BIT);
    const uint32_t count = info->semaphoreCount;
    check_not_empty(verdict, "VUID-VkSemaphoreWaitInfo-semaphoreCount-arraylength", "pWaitInfo->semaphoreCount", count);
    require_array(verdict, "VUID-VkSemaphoreWaitInfo-pValues-parameter", "pWaitInfo->pValues", info->pValues, count);
    constexpr const char* handles_id = "VUID-VkSemaphoreWaitInfo-pSemaphores-parameter";
    if (!require_array(verdict, handles_id, "pWaitInfo->pSemaphores", info->pSemaphores, count)) return;
    for (uint32_t i = 0; i < count; ++i) {
        const Path path("pWaitInfo->pSemaphores[{}]", i);
        const Semaphore* timeline =
            require_timeline(verdict, "VUID-VkSemaphoreWaitInfo-pSemaphores-03256", path,
                             require_semaphore(verdict, model, info->pSemaphores[i], path, handles_id));
        if (timeline && info->pValues) visit(*timeline, info->pValues[i]);
    }
}

inline Semaphore* check_counter(Verdict& verdict, const Model& model, VkSemaphore handle, const uint64_t* value) {
    require_pointer(verdict, "VUID-vkGetSemaphoreCounterValue-pValue-parameter", "pValue", value);
    return require_timeline(
        verdict, "VUID-vkGetSemaphoreCounterValue-semaphore-03255", "semaphore",
        require_semaphore(verdict, model, handle, "semaphore", "VUID-vkGetSemaphoreCounterValue-semaphore-parameter",
                          "VUID-vkGetSemaphoreCounterValue-semaphore-parent"));
}

inline Semaphore* check_signal_parameters(Verdict& verdict, const Model& model, const VkSemaphoreSignalInfo* info) {
    if (!require_pointer(verdict, "VUID-vkSignalSemaphore-pSignalInfo-parameter", "pSignalInfo", info)) return nullptr;
    check_type(verdict, "VUID-VkSemaphoreSignalInfo-sType-sType", "pSignalInfo->", info->sType,
               VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO);
    check_chain(verdict, "VUID-VkSemaphoreSignalInfo-pNext-pNext", "pSignalInfo->", info->pNext);
    return require_timeline(verdict, "VUID-VkSemaphoreSignalInfo-semaphore-03257", "pSignalInfo->semaphore",
                            require_semaphore(verdict, model, info->semaphore, "pSignalInfo->semaphore",
                                              "VUID-VkSemaphoreSignalInfo-semaphore-parameter"));
}

// True if check_signal_value() could find nothing.
inline bool is_plain_signal(const Model& model, const Semaphore& timeline, uint64_t value) {
    const uint64_t current = timeline.reached();
    return !timeline.busy() && value > current && value - current <= model.traits.max_value_difference;
}

// Under the model's lock.
void check_signal_value(Verdict& verdict, const Model& model, const Semaphore& timeline,
                        uint64_t value) SIGNALBOX_MODEL_LOCKED;
void report_unexplained_value(Verdict& verdict, const Model& model, ReportedOnce& reported, const Semaphore& timeline,
                              uint64_t value) SIGNALBOX_MODEL_LOCKED;

// Returns how many of them the application has seen signalled.
uint32_t check_wait_for_fences(Verdict& verdict, const Model& model, uint32_t count, const VkFence* fences);
Fence* check_fence_status(Verdict& verdict, const Model& model, VkFence handle);
Semaphore* check_latency_sleep(Verdict& verdict, const Model& model, const LatencySleepInfo* info);
Semaphore* check_latency_sleep(Verdict& verdict, const Model& model, VkSemaphore handle);
void check_present_wait(Verdict& verdict, const PresentWait2Info* info);

// Compares the copy that the wait was made on with the application's arrays as they are now.
void check_arguments_unchanged(Verdict& verdict, const Model& model, const WaitCondition& on_entry,
                               const WaitCondition& now);

}  // namespace signalbox::rules
