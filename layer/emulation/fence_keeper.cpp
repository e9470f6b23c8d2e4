#include "emulation/fence_keeper.h"

#include <algorithm>

#include "api/transfer.h"

namespace signalbox::emulation {

void FenceKeeper::add(VkFence handle, bool signalled, bool shared) {
    const StateLock lock(state_.mutex);
    Ref<Fence> fence = state_.fence_pool.take();
    fence->open(handle, signalled, shared);
    fence->sleepers.also_wake(state_.broad_sleepers);
    Ref<Fence>::adopt(state_.fences.insert(handle, fence.get()));
    fence.release();
}

VkResult FenceKeeper::create(const VkFenceCreateInfo& info, const VkAllocationCallbacks* allocator, VkFence* fence) {
    const DeviceDispatch& vk = state_.vk;
    VkFence handle = VK_NULL_HANDLE;
    if (const VkResult result = vk.CreateFence(vk.device, &info, allocator, &handle)) return result;
    try {
        add(handle, (info.flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0, read_export_request(info).types != 0);
    } catch (const std::bad_alloc&) {
        vk.DestroyFence(vk.device, handle, allocator);
        throw;
    }
    *fence = handle;
    return VK_SUCCESS;
}

// Only a wrong program resets or destroys a fence whose work is unfinished. The milestone's timelines must rise all the
// same, so the queue gets another milestone behind it.
void FenceKeeper::withdraw(StateLock& lock, Fence& fence) {
    const Ref<Milestone> milestone = fence.milestone();
    milestone->application_fence = nullptr;
    fence.withdraw();
    if (state_.lost) return;
    if (!milestone->list->in_order) return completion_.retire(*milestone);  // No later fence covers a sparse bind.
    try {
        Queue& queue = *milestone->list->queue;
        while (queue.user == QueueUser::layer) scheduler_.wait_for_change(lock);
        intake_.prepend_milestone(queue);
        scheduler_.send_ready(lock);
    } catch (const std::bad_alloc&) {
        // The timelines rise with the queue's next milestone or idle.
    }
}

// The application is about to reset, replace or destroy the fence, so the layer must stop using it.
void FenceKeeper::take_back(StateLock& lock, const Ref<Fence>& fence, Purpose purpose) {
    // The application may have seen the work finish through a timeline, a moment before the fence is signalled.
    if (fence->will_trail() || fence->stage() == Fence::Stage::trailing) {
        const Deadline moment(second_ns);
        while (fence->will_trail() && !state_.lost && !moment.passed())
            scheduler_.wait_for_change(lock, moment.remaining_ns());
        if (fence->stage() == Fence::Stage::trailing && fence->handle() && !state_.lost) {
            completion_.await_any(lock, {&fence, 1}, moment.remaining_ns());
        }
    }
    if (fence->milestone()) completion_.poll(*fence->milestone());
    if (!fence->milestone() && fence->calls_using == 0) return;

    // No new wait starts on a fence that is signalled or withdrawn, and none lasts longer than the longest sleep. A
    // wait on an untracked fence is the application's own, so it may go on through a reset, though not a destruction.
    for (const Deadline patience(5 * longest_sleep_ns);;) {
        const Ref<Milestone> milestone = fence->milestone();
        if (milestone && !completion_.confirm(lock, *milestone) && fence->milestone()) withdraw(lock, *fence);
        if (fence->calls_using == 0 || (purpose == Purpose::reuse && fence->is_untracked()) || patience.passed())
            return;
        scheduler_.wait_for_change(lock);
    }
}

void FenceKeeper::destroy(VkFence handle, const VkAllocationCallbacks* allocator) {
    {
        StateLock lock(state_.mutex);
        const Ref<Fence> fence = Ref<Fence>::adopt(state_.fences.erase(handle));
        if (!fence) return;
        take_back(lock, fence, Purpose::destruction);
        fence->close();
    }
    state_.peeker.forget(handle);
    state_.vk.DestroyFence(state_.vk.device, handle, allocator);
}

VkResult FenceKeeper::reset(std::span<const VkFence> handles) {
    StateLock lock(state_.mutex);
    for (VkFence handle : handles) {
        if (const Ref<Fence> fence = state_.fences.find(handle)) take_back(lock, fence, Purpose::reuse);
    }
    // Under the lock, so that no poll meets a fence in mid-reset, and no other thread destroys one.
    state_.peeker.forget(handles);
    const bool known = std::ranges::all_of(handles, [&](VkFence handle) { return state_.fences.find(handle); });
    const VkResult result =
        known ? state_.vk.ResetFences(state_.vk.device, static_cast<uint32_t>(handles.size()), handles.data())
              : VK_ERROR_VALIDATION_FAILED_EXT;
    for (VkFence handle : handles) {
        Fence* fence = state_.fences.find(handle);
        if (fence && result == VK_SUCCESS) fence->reset();
        if (fence && fence->stage() == Fence::Stage::withdrawn) fence->stop_tracking();
    }
    return result;
}

// The application's own question, which may block as it would without the layer.
VkResult FenceKeeper::ask_about_untracked(StateLock& lock, const Ref<Fence>& fence) {
    VkFence handle = fence->handle();
    ++fence->calls_using;
    const VkResult status = lock.unlocked([&] { return state_.vk.GetFenceStatus(state_.vk.device, handle); });
    state_.end_call_with(*fence);
    if (status == VK_SUCCESS) state_.known_finished.add(fence->predecessors);
    return state_.noting_loss(status);
}

VkResult FenceKeeper::status(VkFence handle, std::optional<FenceSource> peek_as) {
    StateLock lock(state_.mutex);
    scheduler_.send_if_exiting(lock);
    const Ref<Fence> fence = state_.fences.find(handle);
    if (!fence) return VK_ERROR_VALIDATION_FAILED_EXT;
    const VkResult status = !fence->is_untracked() ? completion_.status(*fence)
                            : peek_as              ? state_.noting_loss(state_.peeker.peek(handle, *peek_as))
                                                   : ask_about_untracked(lock, fence);
    if (status == VK_SUCCESS) return status;
    // A loop that polls a fence which the driver does not have must still come to hear of a lost device.
    if (!fence->milestone() && !fence->is_untracked()) completion_.check_for_loss();
    return state_.lost ? completion_.lost_result(lock) : status;
}

VkResult FenceKeeper::export_payload(const Transfer& transfer) {
    if (transfer.type == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT) {
        // A sync fd stands for work that the kernel has, so there is none to give until the batch is sent.
        StateLock lock(state_.mutex);
        const Ref<Fence> fence = state_.fences.find(transfer.fence());
        if (!fence) return VK_ERROR_VALIDATION_FAILED_EXT;
        const auto sent = [&]() SIGNALBOX_REQUIRES(state_mutex) {
            return fence->stage() != Fence::Stage::queued || !fence->handle();
        };
        if (!scheduler_.wait_until_sent(lock, sent, Deadline::never)) return VK_ERROR_DEVICE_LOST;
        if (!fence->handle()) return VK_ERROR_VALIDATION_FAILED_EXT;
        fence->stop_tracking();  // The export resets it.
    }
    return state_.vk.pass_down(transfer);
}

VkResult FenceKeeper::import_payload(const Transfer& transfer) {
    StateLock lock(state_.mutex);
    const Ref<Fence> fence = state_.fences.find(transfer.fence());
    if (fence) take_back(lock, fence, Purpose::reuse);
    if (!fence || !fence->handle()) return VK_ERROR_VALIDATION_FAILED_EXT;
    state_.peeker.forget(transfer.fence());
    const VkResult result = state_.vk.pass_down(transfer);
    if (result == VK_SUCCESS) fence->share();
    if (fence->stage() == Fence::Stage::withdrawn) fence->stop_tracking();
    return result;
}

void FenceKeeper::note_acquired(VkFence handle) {
    if (!handle) return;
    const StateLock lock(state_.mutex);
    if (Fence* fence = state_.fences.find(handle)) fence->stop_tracking();
}

}  // namespace signalbox::emulation
