#include "emulation/fence_keeper.h"

#include <algorithm>

#include "api/transfer.h"

namespace signalbox::emulation {

void FenceKeeper::add(VkFence handle, bool signalled, bool shared) {
    const Lock lock(state_.mutex);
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

// Only a wrong program takes a fence whose work is unfinished. Its timelines must rise all the same.
void FenceKeeper::withdraw(Lock& lock, Fence& fence) {
    const Ref<Marker> marker = fence.marker();
    marker->borrowed_fence = nullptr;
    fence.withdraw();
    if (state_.lost) return;
    if (!marker->track->in_order) return completion_.retire(*marker);  // No later fence covers a sparse bind.
    try {
        Queue& queue = *marker->track->queue;
        while (queue.claim == Claim::sending) scheduler_.wait_for_change(lock);
        intake_.prepend_marker(queue);
        scheduler_.pump(lock);
    } catch (const std::bad_alloc&) {
        // The queue's next marker or idle stands in.
    }
}

// The application is about to reset, replace or destroy the fence.
void FenceKeeper::reclaim(Lock& lock, const Ref<Fence>& fence, Purpose purpose) {
    // It may have seen the work finish through a timeline, a moment before the fence follows.
    if (fence->about_to_trail() || fence->stage() == Fence::Stage::trailing) {
        const Deadline moment(second_ns);
        while (fence->about_to_trail() && !state_.lost && !moment.passed())
            scheduler_.wait_for_change(lock, moment.remaining_ns());
        if (fence->stage() == Fence::Stage::trailing && fence->handle() && !state_.lost) {
            completion_.await_any(lock, {&fence, 1}, moment.remaining_ns());
        }
    }
    if (fence->marker()) completion_.poll(*fence->marker());
    if (!fence->marker() && fence->pins == 0) return;

    // No new wait starts on a fence that is signalled or withdrawn, and none lasts longer than the longest sleep. A
    // wait on a foreign fence is the application's own, and only its memory has to outlast it.
    for (const Deadline patience(5 * longest_sleep_ns);;) {
        if (fence->marker() && !completion_.poll(*fence->marker())) withdraw(lock, *fence);
        if (fence->pins == 0 || (purpose == Purpose::reuse && fence->driver_knows_best()) || patience.passed()) return;
        scheduler_.wait_for_change(lock);
    }
}

void FenceKeeper::destroy(VkFence handle, const VkAllocationCallbacks* allocator) {
    {
        Lock lock(state_.mutex);
        const Ref<Fence> fence = Ref<Fence>::adopt(state_.fences.erase(handle));
        if (!fence) return;
        reclaim(lock, fence, Purpose::destruction);
        fence->close();
    }
    state_.vk.DestroyFence(state_.vk.device, handle, allocator);
}

VkResult FenceKeeper::reset(std::span<const VkFence> handles) {
    Lock lock(state_.mutex);
    for (VkFence handle : handles) {
        if (const Ref<Fence> fence = state_.fences.find(handle)) reclaim(lock, fence, Purpose::reuse);
    }
    // Under the lock, so that no poll meets a fence in mid-reset, and no other thread destroys one.
    const bool known = std::ranges::all_of(handles, [&](VkFence handle) { return state_.fences.find(handle); });
    const VkResult result =
        known ? state_.vk.ResetFences(state_.vk.device, static_cast<uint32_t>(handles.size()), handles.data())
              : VK_ERROR_VALIDATION_FAILED_EXT;
    for (VkFence handle : handles) {
        Fence* fence = state_.fences.find(handle);
        if (fence && result == VK_SUCCESS) fence->reset();
        if (fence && fence->stage() == Fence::Stage::withdrawn) fence->make_foreign();
    }
    return result;
}

VkResult FenceKeeper::status(VkFence handle) {
    Lock lock(state_.mutex);
    scheduler_.stand_in(lock);
    Fence* fence = state_.fences.find(handle);
    if (!fence) return VK_ERROR_VALIDATION_FAILED_EXT;
    const VkResult status = completion_.status(*fence);
    if (status == VK_SUCCESS) return status;
    // A loop that polls a fence which the driver does not have must still come to hear of a lost device.
    if (!fence->marker() && !fence->driver_knows_best()) completion_.probe_for_loss();
    return state_.lost ? completion_.lost_result(lock) : status;
}

VkResult FenceKeeper::export_payload(const Transfer& transfer) {
    if (transfer.type == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT) {
        // A sync fd stands for work that the kernel has, so there is none to give until the batch is released.
        Lock lock(state_.mutex);
        const Ref<Fence> fence = state_.fences.find(transfer.fence());
        if (!fence) return VK_ERROR_VALIDATION_FAILED_EXT;
        const auto released = [&] { return fence->stage() != Fence::Stage::held || !fence->handle(); };
        if (!scheduler_.wait_for_release(lock, released, Deadline::never)) return VK_ERROR_DEVICE_LOST;
        if (!fence->handle()) return VK_ERROR_VALIDATION_FAILED_EXT;
        fence->make_foreign();  // The export resets it.
    }
    return state_.vk.pass_down(transfer);
}

VkResult FenceKeeper::import_payload(const Transfer& transfer) {
    Lock lock(state_.mutex);
    const Ref<Fence> fence = state_.fences.find(transfer.fence());
    if (fence) reclaim(lock, fence, Purpose::reuse);
    if (!fence || !fence->handle()) return VK_ERROR_VALIDATION_FAILED_EXT;
    const VkResult result = state_.vk.pass_down(transfer);
    if (result == VK_SUCCESS) fence->share();
    if (fence->stage() == Fence::Stage::withdrawn) fence->make_foreign();
    return result;
}

void FenceKeeper::note_acquired(VkFence handle) {
    if (!handle) return;
    const Lock lock(state_.mutex);
    if (Fence* fence = state_.fences.find(handle)) fence->make_foreign();
}

}  // namespace signalbox::emulation
