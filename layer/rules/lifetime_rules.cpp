#include "rules/lifetime_rules.h"

#include "api/chain.h"
#include "generated/structures.h"
#include "os/threads.h"
#include "rules/external_rules.h"
#include "rules/use_rules.h"

namespace signalbox::rules {
namespace {

void check_has_queue(Verdict& verdict, const Model& model, const char* id) {
    if (!model.traits.queues.empty()) return;
    verdict.error(id, "the device was created without a queue, so nothing could signal this object. Give it one.",
                  {reference(model.device)});
}

// Returns whether it is a timeline.
bool check_semaphore_type(Verdict& verdict, const Model& model, const VkSemaphoreTypeCreateInfo& info) {
    const int32_t type = info.semaphoreType;
    if (type == VK_SEMAPHORE_TYPE_TIMELINE && !model.traits.timeline_feature) {
        verdict.error("VUID-VkSemaphoreTypeCreateInfo-timelineSemaphore-03252",
                      "VkSemaphoreTypeCreateInfo::semaphoreType is VK_SEMAPHORE_TYPE_TIMELINE, but the device was "
                      "created without the timelineSemaphore feature. Enable it in vkCreateDevice.",
                      {reference(model.device)});
    } else if (type == VK_SEMAPHORE_TYPE_BINARY && info.initialValue != 0) {
        verdict.error("VUID-VkSemaphoreTypeCreateInfo-semaphoreType-03279",
                      concat("VkSemaphoreTypeCreateInfo::initialValue is ", info.initialValue,
                             ", but a binary semaphore has no value. Set it to 0, or create a timeline."));
    } else if (type != VK_SEMAPHORE_TYPE_BINARY && type != VK_SEMAPHORE_TYPE_TIMELINE &&
               !model.traits.newer_than_layer) {
        verdict.refuse("VUID-VkSemaphoreTypeCreateInfo-semaphoreType-parameter",
                       concat("VkSemaphoreTypeCreateInfo::semaphoreType is ", type,
                              ". Use VK_SEMAPHORE_TYPE_BINARY or VK_SEMAPHORE_TYPE_TIMELINE."));
    }
    return type == VK_SEMAPHORE_TYPE_TIMELINE;
}

void check_same_allocator(Verdict& verdict, const Object& object, const VkAllocationCallbacks* allocator,
                          const char* missing_id, const char* extra_id) {
    if (object.has_allocator == (allocator != nullptr)) return;
    verdict.error(allocator ? extra_id : missing_id,
                  allocator ? concat("pAllocator is set, but ", describe(object),
                                     " was created without allocation callbacks. Pass NULL.")
                            : concat("pAllocator is NULL, but ", describe(object),
                                     " was created with allocation callbacks. Pass the same ones."),
                  {reference(object)});
}

// By the letter, seeing one signal of a batch proves nothing about its others.
bool signal_is_unproven(const Model& model, const Semaphore& semaphore, const Operation& operation) {
    if (operation.signals.size() < 2 || model.observed.wholly_finished(operation) || operation.excused) return false;
    // A sparse call's fence covers all of its batches, and may have been reset since.
    if (operation.lane->fenced >= operation.position()) return false;
    return std::ranges::any_of(operation.signals, [&](const Use& signal) {
        if (signal.semaphore != &semaphore) return false;
        return signal.timeline ? signal.rises_from >= std::max(semaphore.reached(), semaphore.highest_wait())
                               : semaphore.is_unconsumed(operation);
    });
}

void check_strictly_unused(Verdict& verdict, const Model& model, const Semaphore& semaphore, const char* id) {
    const Operation* signal = semaphore.last_signal();
    if (!signal) return;
    if (signal->is_acquire() && !model.observed.finished(*signal)) {
        verdict.error(
            "SIGNALBOX-destroy-pending-acquire",
            concat("semaphore ", describe(semaphore.object), " is to be signalled by ", verdict.history(*signal),
                   ", which no idle waits for. Submit a batch that waits on it, and wait for that batch."),
            {reference(semaphore.object)});
    } else if (!signal->is_acquire() && signal_is_unproven(model, semaphore, *signal)) {
        verdict.error(id,
                      concat("semaphore ", describe(semaphore.object), " is signalled by ", verdict.history(*signal),
                             ". Another signal of that batch has been seen, but a batch's signals have no order. ",
                             "Wait for this one too, or for a fence."),
                      objects_of(semaphore.object, *signal));
    }
}

}  // namespace

void check_create_semaphore(Verdict& verdict, const Model& model, const VkSemaphoreCreateInfo* info,
                            const VkAllocationCallbacks* allocator, const VkSemaphore* semaphore) {
    check_has_queue(verdict, model, "VUID-vkCreateSemaphore-device-queuecount");
    require_allocator(verdict, "VUID-vkCreateSemaphore-pAllocator-parameter", allocator);
    require_pointer(verdict, "VUID-vkCreateSemaphore-pSemaphore-parameter", "pSemaphore", semaphore);
    if (!require_pointer(verdict, "VUID-vkCreateSemaphore-pCreateInfo-parameter", "pCreateInfo", info)) return;
    check_type(verdict, "VUID-VkSemaphoreCreateInfo-sType-sType", "pCreateInfo->", info->sType,
               VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO);
    check_flags(verdict, model, "VUID-VkSemaphoreCreateInfo-flags-zerobitmask", "pCreateInfo->flags", info->flags, 0);
    const ChainRule chain{"VUID-VkSemaphoreCreateInfo-pNext-pNext", "VUID-VkSemaphoreCreateInfo-sType-unique",
                          generated::extends_VkSemaphoreCreateInfo};
    if (!check_chain(verdict, chain, "pCreateInfo->", info->pNext)) return;

    const auto* type =
        find_in_chain<VkSemaphoreTypeCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    const bool timeline = type && check_semaphore_type(verdict, model, *type);
    check_semaphore_export_request(verdict, model, read_export_request(*info), timeline);
}

void check_create_fence(Verdict& verdict, const Model& model, const VkFenceCreateInfo* info,
                        const VkAllocationCallbacks* allocator, const VkFence* fence) {
    check_has_queue(verdict, model, "VUID-vkCreateFence-device-queuecount");
    require_allocator(verdict, "VUID-vkCreateFence-pAllocator-parameter", allocator);
    require_pointer(verdict, "VUID-vkCreateFence-pFence-parameter", "pFence", fence);
    if (!require_pointer(verdict, "VUID-vkCreateFence-pCreateInfo-parameter", "pCreateInfo", info)) return;
    check_type(verdict, "VUID-VkFenceCreateInfo-sType-sType", "pCreateInfo->", info->sType,
               VK_STRUCTURE_TYPE_FENCE_CREATE_INFO);
    check_flags(verdict, model, "VUID-VkFenceCreateInfo-flags-parameter", "pCreateInfo->flags", info->flags,
                VK_FENCE_CREATE_SIGNALED_BIT);
    const ChainRule chain{"VUID-VkFenceCreateInfo-pNext-pNext", "VUID-VkFenceCreateInfo-sType-unique",
                          generated::extends_VkFenceCreateInfo};
    if (!check_chain(verdict, chain, "pCreateInfo->", info->pNext)) return;
    check_fence_export_request(verdict, model, read_export_request(*info));
}

void check_register_event(Verdict& verdict, bool display, const void* info, const VkAllocationCallbacks* allocator,
                          const VkFence* fence) {
    if (display) {
        require_pointer(verdict, "VUID-vkRegisterDisplayEventEXT-pDisplayEventInfo-parameter", "pDisplayEventInfo",
                        info);
        require_allocator(verdict, "VUID-vkRegisterDisplayEventEXT-pAllocator-parameter", allocator);
        require_pointer(verdict, "VUID-vkRegisterDisplayEventEXT-pFence-parameter", "pFence", fence);
    } else {
        require_pointer(verdict, "VUID-vkRegisterDeviceEventEXT-pDeviceEventInfo-parameter", "pDeviceEventInfo", info);
        require_allocator(verdict, "VUID-vkRegisterDeviceEventEXT-pAllocator-parameter", allocator);
        require_pointer(verdict, "VUID-vkRegisterDeviceEventEXT-pFence-parameter", "pFence", fence);
    }
}

void check_destroy_semaphore_parameters(Verdict& verdict, const Model& model, VkSemaphore handle,
                                        const VkAllocationCallbacks* allocator) {
    require_allocator(verdict, "VUID-vkDestroySemaphore-pAllocator-parameter", allocator);
    const Semaphore* semaphore =
        require_semaphore(verdict, model, handle, "semaphore", "VUID-vkDestroySemaphore-semaphore-parameter",
                          "VUID-vkDestroySemaphore-semaphore-parent");
    if (verdict.refused()) return;
    check_same_allocator(verdict, semaphore->object, allocator, "VUID-vkDestroySemaphore-semaphore-01138",
                         "VUID-vkDestroySemaphore-semaphore-01139");
}

void check_destroy_semaphore(Verdict& verdict, const Model& model, ReportedOnce& reported, const Semaphore& semaphore) {
    constexpr const char* in_use_id = "VUID-vkDestroySemaphore-semaphore-05149";
    if (check_unused(verdict, model, reported, in_use_id, "semaphore", semaphore) && model.pedantic)
        check_strictly_unused(verdict, model, semaphore, in_use_id);
}

void check_destroy_fence_parameters(Verdict& verdict, const Model& model, VkFence handle,
                                    const VkAllocationCallbacks* allocator) {
    require_allocator(verdict, "VUID-vkDestroyFence-pAllocator-parameter", allocator);
    const Fence* fence = require_fence(verdict, model, handle, "fence", "VUID-vkDestroyFence-fence-parameter",
                                       "VUID-vkDestroyFence-fence-parent");
    if (verdict.refused()) return;
    check_same_allocator(verdict, fence->object, allocator, "VUID-vkDestroyFence-fence-01121",
                         "VUID-vkDestroyFence-fence-01122");
}

void check_destroy_fence(Verdict& verdict, const Model& model, const Fence& fence) {
    check_unused(verdict, model, "VUID-vkDestroyFence-fence-01120", "fence", fence);
}

bool is_plain_reset(const Model& model, uint32_t count, const VkFence* fences) {
    return count > 0 && fences && std::ranges::all_of(std::span(fences, count), [&](VkFence handle) {
               const Fence* fence = model.fences.find(handle);
               return fence && fence->seen();
           });
}

void check_reset_fences(Verdict& verdict, const Model& model, uint32_t count, const VkFence* fences) {
    constexpr const char* handles_id = "VUID-vkResetFences-pFences-parameter";
    check_not_empty(verdict, "VUID-vkResetFences-fenceCount-arraylength", "fenceCount", count);
    if (!require_array(verdict, handles_id, "pFences", fences, count)) return;
    for (uint32_t i = 0; i < count; ++i) {
        const Path path("pFences[{}]", i);
        const Fence* fence =
            require_fence(verdict, model, fences[i], path, handles_id, "VUID-vkResetFences-pFences-parent");
        if (fence) check_unused(verdict, model, "VUID-vkResetFences-pFences-01123", path, *fence);
    }
}

void check_destroy_device(Verdict& verdict, const Model& model) {
    std::vector<const Object*> leaked;
    const auto list = [&](const auto& record) { leaked.push_back(&record.object); };
    model.semaphores.for_each(list);
    model.fences.for_each(list);
    std::ranges::sort(leaked, {}, [](const Object* object) { return object->serial.load(); });
    constexpr size_t most_listed = 100;
    for (const Object* object : std::span(leaked).first(std::min(leaked.size(), most_listed))) {
        verdict.mention("it was created", object->creator.stack);
        const std::string others = leaked.size() > 1 ? concat(" It is one of ", leaked.size(), ".") : "";
        verdict.error("VUID-vkDestroyDevice-device-05137",
                      concat(object->object_type == VK_OBJECT_TYPE_FENCE ? "fence " : "semaphore ", describe(*object),
                             ", created by ", describe_thread(object->creator.thread), ", still exists.", others,
                             " Destroy every semaphore and fence before their device."),
                      {reference(*object), reference(model.device)});
    }
}

}  // namespace signalbox::rules
