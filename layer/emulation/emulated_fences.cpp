// The emulated driver's fence calls. A fence is the driver's own, but the driver may not have been given it yet.
#include "api/chain.h"
#include "emulation/emulated_driver.h"

namespace signalbox::emulation {

void EmulatedDriver::add_fence(VkFence handle, Fence::Status status, bool shared) {
    const Lock lock(state_.mutex);
    Ref<Fence> fence = state_.fence_pool.take();
    fence->handle = handle;
    fence->status = shared ? Fence::Status::ask_driver : status;
    fence->shared = shared;
    Ref<Fence>::adopt(state_.fences.insert(handle, fence.get()));
    fence.release();
}

VkResult EmulatedDriver::create_fence(const VkFenceCreateInfo& info, const VkAllocationCallbacks* allocator,
                                      VkFence* fence) {
    const DeviceDispatch& vk = state_.vk;
    VkFence handle = VK_NULL_HANDLE;
    if (const VkResult result = vk.CreateFence(vk.device, &info, allocator, &handle)) return result;
    const auto* exported =
        find_in_chain<VkExportFenceCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO);
    const bool signalled = (info.flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0;
    try {
        add_fence(handle, signalled ? Fence::Status::signalled : Fence::Status::unsubmitted,
                  exported && exported->handleTypes != 0);
    } catch (const std::bad_alloc&) {
        vk.DestroyFence(vk.device, handle, allocator);
        throw;
    }
    *fence = handle;
    return VK_SUCCESS;
}

void EmulatedDriver::adopt_event_fence(VkFence fence) {
    add_fence(fence, Fence::Status::ask_driver, true);
}

void EmulatedDriver::take_back(Lock& lock, Fence& fence) {
    // The application may have seen the work finish through a timeline while the batch with its fence is still held.
    if (fence.status == Fence::Status::held) {
        scheduler_.wait_for_release(
            lock, [&] { return fence.status != Fence::Status::held || !fence.held_alone; }, 0);
    }
    if (Queue* unmarked = completion_.take_back(lock, fence)) scheduler_.replace_marker(lock, *unmarked);
}

void EmulatedDriver::destroy_fence(VkFence fence, const VkAllocationCallbacks* allocator) {
    {
        Lock lock(state_.mutex);
        const Ref<Fence> object = Ref<Fence>::adopt(state_.fences.erase(fence));
        if (!object) return;
        take_back(lock, *object);
        object->handle = VK_NULL_HANDLE;
        state_.wake(object->sleepers, 0);
    }
    state_.vk.DestroyFence(state_.vk.device, fence, allocator);
}

VkResult EmulatedDriver::reset_fences(std::span<const VkFence> fences) {
    Lock lock(state_.mutex);
    for (VkFence handle : fences) {
        const Ref<Fence> fence = state_.fences.find(handle);
        if (!fence) return VK_ERROR_VALIDATION_FAILED_EXT;
        take_back(lock, *fence);
    }
    // Under the lock, so that no poll meets a fence in mid-reset.
    const VkResult result =
        state_.vk.ResetFences(state_.vk.device, static_cast<uint32_t>(fences.size()), fences.data());
    for (VkFence handle : fences) {
        Fence* fence = state_.fences.find(handle);
        if (!fence || fence->status == Fence::Status::held) continue;
        if (result == VK_SUCCESS && !fence->shared) {
            fence->status = Fence::Status::unsubmitted;
        } else if (fence->status == Fence::Status::marking) {
            fence->status = Fence::Status::ask_driver;
        }
    }
    return result;
}

VkResult EmulatedDriver::fence_status(VkFence fence) {
    Lock lock(state_.mutex);
    Fence* object = state_.fences.find(fence);
    if (!object) return VK_ERROR_VALIDATION_FAILED_EXT;
    const VkResult status = wait_engine_.fence_status(*object);
    if (status == VK_SUCCESS) return status;
    // A loop that polls a fence which the driver does not have must still come to hear of a lost device.
    if (!object->marker && object->status != Fence::Status::ask_driver) completion_.probe_for_loss();
    return state_.lost ? scheduler_.lost_result(lock) : status;
}

VkResult EmulatedDriver::export_fence(const VkFenceGetFdInfoKHR& info, int* fd) {
    if (info.handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT) {
        // A sync fd stands for work that the kernel has, so there is none to give until the batch is released.
        Lock lock(state_.mutex);
        const Ref<Fence> fence = state_.fences.find(info.fence);
        const auto released = [&] { return !fence || fence->status != Fence::Status::held; };
        if (!scheduler_.wait_for_release(lock, released, Deadline::never)) return VK_ERROR_DEVICE_LOST;
        if (fence) fence->trails = 0;
    }
    return state_.vk.GetFenceFdKHR(state_.vk.device, &info, fd);
}

VkResult EmulatedDriver::import_fence(const VkImportFenceFdInfoKHR& info) {
    Lock lock(state_.mutex);
    const Ref<Fence> fence = state_.fences.find(info.fence);
    if (!fence) return VK_ERROR_VALIDATION_FAILED_EXT;
    take_back(lock, *fence);
    const VkResult result = state_.vk.ImportFenceFdKHR(state_.vk.device, &info);
    if (result == VK_SUCCESS && fence->status != Fence::Status::held) {
        fence->shared = true;
        state_.set_status(*fence, Fence::Status::ask_driver);
    }
    return result;
}

void EmulatedDriver::note_acquired(const Acquisition& acquisition) {
    if (!acquisition.fence) return;
    const Lock lock(state_.mutex);
    Fence* fence = state_.fences.find(acquisition.fence);
    if (fence && !fence->marker && fence->status != Fence::Status::held) {
        state_.set_status(*fence, Fence::Status::ask_driver);
    }
}

}  // namespace signalbox::emulation
