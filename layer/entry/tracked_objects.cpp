// Creating, resetting, sharing and destroying semaphores and fences.
#include "api/chain.h"
#include "entry/tracker.h"
#include "rules/external_rules.h"
#include "rules/lifetime_rules.h"

namespace signalbox {

VkResult Tracker::create_semaphore(const VkSemaphoreCreateInfo* info, const VkAllocationCallbacks* allocator,
                                   VkSemaphore* handle) {
    Verdict verdict("vkCreateSemaphore");
    rules::check_create_semaphore(verdict, model_, info, allocator, handle);
    if (!allows(verdict)) return refused;
    if (const VkResult result = driver_.create_semaphore(*info, allocator, handle)) return result;

    const auto* type =
        find_in_chain<VkSemaphoreTypeCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    const auto* exported =
        find_in_chain<VkExportSemaphoreCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO);
    const bool timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    try {
        const std::lock_guard lock(model_);
        Semaphore& semaphore =
            model_.add_semaphore(*handle, allocator, timeline ? std::optional(type->initialValue) : std::nullopt);
        semaphore.sharing.exportable = exported ? exported->handleTypes : 0;
        // The layer would not see the export of another platform's handle.
        constexpr VkFlags fd_types =
            VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT | VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
        if ((semaphore.sharing.exportable & ~fd_types) != 0) model_.open_to_outside(semaphore);
    } catch (const std::bad_alloc&) {
        driver_.destroy_semaphore(std::exchange(*handle, VK_NULL_HANDLE), allocator);
        throw;
    }
    return VK_SUCCESS;
}

// The record goes first: the driver may hand the same handle to another thread at once.
void Tracker::destroy_semaphore(VkSemaphore handle, const VkAllocationCallbacks* allocator) {
    Verdict verdict("vkDestroySemaphore");
    {
        const Judging judging(*this, verdict);
        catch_up_with_outside();
        rules::check_destroy_semaphore(verdict, model_, handle, allocator);
    }
    if (!allows(verdict)) return;
    {
        const std::lock_guard lock(model_);
        Semaphore* semaphore = model_.semaphore(handle);
        if (!semaphore) return;
        model_.remove(*semaphore);
    }
    driver_.destroy_semaphore(handle, allocator);
}

VkResult Tracker::export_semaphore(const VkSemaphoreGetFdInfoKHR* info, int* fd) {
    constexpr const char* call = "vkGetSemaphoreFdKHR";
    Verdict verdict(call);
    {
        const Judging judging(*this, verdict);
        catch_up_with_outside();
        rules::check_export(verdict, model_, info, fd);
    }
    if (!allows(verdict)) return refused;
    if (const VkResult result = driver_.export_semaphore(*info, fd)) return noting_loss(result);
    record(call, [&](Verdict&) {
        if (Semaphore* semaphore = model_.semaphore(info->semaphore))
            model_.record_export(*semaphore, info->handleType);
    });
    return VK_SUCCESS;
}

VkResult Tracker::import_semaphore(const VkImportSemaphoreFdInfoKHR* info) {
    constexpr const char* call = "vkImportSemaphoreFdKHR";
    Verdict verdict(call);
    {
        const Judging judging(*this, verdict);
        catch_up_with_outside();
        rules::check_import(verdict, model_, info);
    }
    if (!allows(verdict)) return refused;
    if (const VkResult result = driver_.import_semaphore(*info)) return result;
    record(call, [&](Verdict&) {
        Semaphore* semaphore = model_.semaphore(info->semaphore);
        if (semaphore)
            model_.record_import(*semaphore, info->handleType, (info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT) != 0);
    });
    return VK_SUCCESS;
}

void Tracker::add_fence(VkFence handle, const VkAllocationCallbacks* allocator, bool signalled, VkFlags exportable,
                        bool event) {
    try {
        const Origin here = origin();
        const std::lock_guard lock(model_);
        Fence& fence = model_.add_fence(handle, allocator, signalled, here);
        fence.sharing.exportable = exportable;
        constexpr VkFlags fd_types =
            VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT | VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
        fence.sharing.opened = (exportable & ~fd_types) != 0;
        if (event) model_.mark_event_fence(fence);
    } catch (const std::bad_alloc&) {
        driver_.destroy_fence(handle, allocator);
        throw;
    }
}

VkResult Tracker::create_fence(const VkFenceCreateInfo* info, const VkAllocationCallbacks* allocator, VkFence* handle) {
    Verdict verdict("vkCreateFence");
    rules::check_create_fence(verdict, model_, info, allocator, handle);
    if (!allows(verdict)) return refused;
    VkFence created = VK_NULL_HANDLE;
    if (const VkResult result = driver_.create_fence(*info, allocator, &created)) return result;
    const auto* exported =
        find_in_chain<VkExportFenceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO);
    add_fence(created, allocator, (info->flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0,
              exported ? exported->handleTypes : 0, false);
    *handle = created;
    return VK_SUCCESS;
}

bool Tracker::may_register_event(const char* call, bool display, const void* info,
                                 const VkAllocationCallbacks* allocator, const VkFence* handle) {
    Verdict verdict(call);
    rules::check_register_event(verdict, display, info, allocator, handle);
    return allows(verdict);
}

void Tracker::adopt_event_fence(VkFence handle, const VkAllocationCallbacks* allocator) {
    add_fence(handle, allocator, false, 0, true);
}

void Tracker::destroy_fence(VkFence handle, const VkAllocationCallbacks* allocator) {
    Verdict verdict("vkDestroyFence");
    {
        const Judging judging(*this, verdict);
        catch_up_with_outside();
        rules::check_destroy_fence(verdict, model_, handle, allocator);
    }
    if (!allows(verdict)) return;
    {
        const std::lock_guard lock(model_);
        Fence* fence = model_.fence(handle);
        if (!fence) return;
        model_.remove(*fence);
    }
    driver_.destroy_fence(handle, allocator);
}

VkResult Tracker::reset_fences(uint32_t count, const VkFence* handles) {
    constexpr const char* call = "vkResetFences";
    Verdict verdict(call);
    const Origin here = origin();
    {
        const Judging judging(*this, verdict);
        catch_up_with_outside();
        rules::check_reset_fences(verdict, model_, count, handles);
        if (!verdict.refused()) set_changing({handles, count}, true);
    }
    if (verdict.refused()) {
        deliver(verdict);
        return refused;
    }
    VkResult result = allows(verdict) ? VK_SUCCESS : refused;
    if (result == VK_SUCCESS && count > 0) result = driver_.reset_fences({handles, count});
    note_activity();
    record(call, [&](Verdict&) {
        set_changing({handles, count}, false);
        for (uint32_t i = 0; result == VK_SUCCESS && i < count; ++i) {
            if (Fence* fence = model_.fence(handles[i])) model_.reset(*fence, here);
        }
    });
    return result;
}

void Tracker::set_changing(std::span<const VkFence> handles, bool changing) {
    for (VkFence handle : handles) {
        if (Fence* fence = model_.fence(handle)) fence->changing = changing;
    }
}

VkResult Tracker::export_fence(const VkFenceGetFdInfoKHR* info, int* fd) {
    constexpr const char* call = "vkGetFenceFdKHR";
    Verdict verdict(call);
    const Origin here = origin();
    {
        const Judging judging(*this, verdict);
        rules::check_export(verdict, model_, info, fd);
    }
    if (!allows(verdict)) return refused;
    // A sync fd can be had only once the fence's batch is in the driver.
    const WaitCondition condition{.count = 1, .fences = &info->fence};
    return blocking(
        {call, diagnosis::Blockage::Kind::objects, 0, &condition}, true,
        [&] { return driver_.export_fence(*info, fd); },
        [&](VkResult result) {
            if (result != VK_SUCCESS) return;
            record(call, [&](Verdict&) {
                if (Fence* fence = model_.fence(info->fence)) model_.record_export(*fence, info->handleType, here);
            });
        });
}

VkResult Tracker::import_fence(const VkImportFenceFdInfoKHR* info) {
    constexpr const char* call = "vkImportFenceFdKHR";
    Verdict verdict(call);
    {
        const Judging judging(*this, verdict);
        catch_up_with_outside();
        rules::check_import(verdict, model_, info);
    }
    if (!allows(verdict)) return refused;
    constexpr int already_signalled = -1;
    const bool signalled =
        info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT && info->fd == already_signalled;
    if (const VkResult result = driver_.import_fence(*info)) return result;
    record(call, [&](Verdict&) {
        Fence* fence = model_.fence(info->fence);
        if (!fence) return;
        model_.record_import(*fence, info->handleType, (info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT) != 0);
        fence->seen = signalled;
    });
    return VK_SUCCESS;
}

void Tracker::set_name(VkObjectType type, uint64_t handle, const char* name) {
    const std::lock_guard lock(model_);
    if (Object* object = model_.find_object(type, handle)) object->set_name(name);
}

}  // namespace signalbox
