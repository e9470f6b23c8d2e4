#include "rules/use_rules.h"

#include "rules/present_rules.h"
#include "rules/proof.h"

namespace signalbox::rules {
namespace {

struct AcquireIds {
    const char* semaphore_path;
    const char* fence_path;
    const char* neither;
    const char* semaphore_handle;
    const char* semaphore_parent;
    const char* not_binary;
    const char* semaphore_signalled;
    const char* semaphore_in_use;
    const char* fence_handle;
    const char* fence_parent;
    const char* fence_signalled;
    const char* fence_in_use;
};

constexpr AcquireIds acquire_ids{
    "semaphore",
    "fence",
    "VUID-vkAcquireNextImageKHR-semaphore-01780",
    "VUID-vkAcquireNextImageKHR-semaphore-parameter",
    "VUID-vkAcquireNextImageKHR-semaphore-parent",
    "VUID-vkAcquireNextImageKHR-semaphore-03265",
    "VUID-vkAcquireNextImageKHR-semaphore-01286",
    "VUID-vkAcquireNextImageKHR-semaphore-01779",
    "VUID-vkAcquireNextImageKHR-fence-parameter",
    "VUID-vkAcquireNextImageKHR-fence-parent",
    "VUID-vkAcquireNextImageKHR-fence-01287",
    "VUID-vkAcquireNextImageKHR-fence-10066",
};

constexpr AcquireIds acquire2_ids{
    "pAcquireInfo->semaphore",
    "pAcquireInfo->fence",
    "VUID-VkAcquireNextImageInfoKHR-semaphore-01782",
    "VUID-VkAcquireNextImageInfoKHR-semaphore-parameter",
    "VUID-VkAcquireNextImageInfoKHR-commonparent",
    "VUID-VkAcquireNextImageInfoKHR-semaphore-03266",
    "VUID-VkAcquireNextImageInfoKHR-semaphore-01288",
    "VUID-VkAcquireNextImageInfoKHR-semaphore-01781",
    "VUID-VkAcquireNextImageInfoKHR-fence-parameter",
    "VUID-VkAcquireNextImageInfoKHR-commonparent",
    "VUID-VkAcquireNextImageInfoKHR-fence-01289",
    "VUID-VkAcquireNextImageInfoKHR-fence-10067",
};

void check_acquire_semaphore(Verdict& verdict, const Model& model, ReportedOnce& reported, const AcquireIds& ids,
                             const Semaphore& semaphore) SIGNALBOX_MODEL_LOCKED {
    if (semaphore.sharing().opened) return;
    if (semaphore.unconsumed().empty()) {
        check_unused(verdict, model, reported, ids.semaphore_in_use, ids.semaphore_path, semaphore);
        return;
    }
    const Operation& signal = *semaphore.unconsumed().front();
    const char* hint = signal.result == VK_SUBOPTIMAL_KHR ? " VK_SUBOPTIMAL_KHR is a success, and does signal." : "";
    verdict.error(ids.semaphore_signalled,
                  concat(ids.semaphore_path, " is ", describe(semaphore.object), ", which is signalled by ",
                         verdict.history(signal), ", and nothing has waited on it since.", hint,
                         " Submit a wait on it first, or acquire with another semaphore."),
                  objects_of(semaphore.object, signal));
}

}  // namespace

bool check_unused(Verdict& verdict, const Model& model, ReportedOnce& reported, const char* id, const Path& path,
                  const Semaphore& semaphore) {
    const Operation* newest = nullptr;
    for (const Semaphore::OnLane& lane : semaphore.lanes()) {
        const Operation* use = lane.last_use.get();
        if (!use || !model.observed.is_pending(*use) || (use->call == Call::present && reported.present_reuse))
            continue;
        if (!newest || use->id > newest->id) newest = use;
    }
    if (!newest) return true;
    const auto is_this = [&](const Use& use) { return use.semaphore == &semaphore; };
    const std::string fix =
        newest->call == Call::present
            ? concat("A submit's fence says nothing of a present: wait for a present fence, or for the queue to idle.",
                     take_present_reuse_report(model, reported).value_or(""))
            : concat("Wait for that batch first, through a fence, a timeline value that it signals, or an idle.",
                     doubts(verdict, model, *newest));
    verdict.error(id,
                  concat(path, " is ", describe(semaphore.object), ", which ", verdict.history(*newest),
                         std::ranges::any_of(newest->signals, is_this) ? " signals" : " waits on",
                         ", and nothing has shown that to have finished. ", fix),
                  objects_of(semaphore.object, *newest));
    return false;
}

bool check_unused(Verdict& verdict, const Model& model, const char* id, const Path& path, const Fence& fence) {
    if (!model.observed.in_use(fence)) return true;
    verdict.error(
        id,
        concat(path, " is ", describe(fence.object), ", which is in use by ", verdict.history(*fence.operation()),
               ", and nothing has shown that to have finished. Wait for the fence first.",
               doubts(verdict, model, fence)),
        objects_of(fence.object, *fence.operation()));
    return false;
}

void check_fence_free(Verdict& verdict, const Model& model, const char* signalled_id, const char* in_use_id,
                      const Path& path, const Fence& fence) {
    if (fence.is_shared() || !check_unused(verdict, model, in_use_id, path, fence)) return;
    if (!fence.seen() && !fence.operation()) return;
    std::string cause =
        fence.is_event() || fence.sharing().temporary != 0 ? "was signalled from outside" : "was created signalled";
    if (fence.operation()) {
        cause = concat("was signalled by ", verdict.history(*fence.operation()));
    } else {
        verdict.mention("it was created", fence.object.creator.stack);
    }
    verdict.error(signalled_id,
                  concat(path, " is ", describe(fence.object), ", which ", cause,
                         " and has not been reset. Call vkResetFences first."),
                  {reference(fence.object)});
}

bool check_acquire_info(Verdict& verdict, const VkAcquireNextImageInfoKHR* info) {
    if (!require_pointer(verdict, "VUID-vkAcquireNextImage2KHR-pAcquireInfo-parameter", "pAcquireInfo", info))
        return false;
    check_type(verdict, "VUID-VkAcquireNextImageInfoKHR-sType-sType", "pAcquireInfo->", info->sType,
               VK_STRUCTURE_TYPE_ACQUIRE_NEXT_IMAGE_INFO_KHR);
    return check_chain(verdict, "VUID-VkAcquireNextImageInfoKHR-pNext-pNext", "pAcquireInfo->", info->pNext);
}

void check_acquire(Verdict& verdict, const Model& model, ReportedOnce& reported, const Acquisition& acquisition) {
    const AcquireIds& ids = acquisition.call == Call::acquire ? acquire_ids : acquire2_ids;
    if (!acquisition.semaphore && !acquisition.fence) {
        verdict.error(ids.neither, concat(ids.semaphore_path, " and ", ids.fence_path, " are both VK_NULL_HANDLE, so ",
                                          "nothing can tell when the image is free. Pass at least one."));
    }
    if (acquisition.semaphore) {
        const Semaphore* semaphore =
            require_binary(verdict, ids.not_binary, ids.semaphore_path,
                           require_semaphore(verdict, model, acquisition.semaphore, ids.semaphore_path,
                                             ids.semaphore_handle, ids.semaphore_parent));
        if (semaphore) check_acquire_semaphore(verdict, model, reported, ids, *semaphore);
    }
    if (acquisition.fence) {
        const Fence* fence =
            require_fence(verdict, model, acquisition.fence, ids.fence_path, ids.fence_handle, ids.fence_parent);
        if (fence) check_fence_free(verdict, model, ids.fence_signalled, ids.fence_in_use, ids.fence_path, *fence);
    }
}

}  // namespace signalbox::rules
