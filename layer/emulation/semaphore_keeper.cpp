#include "emulation/semaphore_keeper.h"

#include "api/chain.h"
#include "emulation/findings.h"

namespace signalbox::emulation {

VkResult SemaphoreKeeper::create(const VkSemaphoreCreateInfo& info, const VkAllocationCallbacks* allocator,
                                 VkSemaphore* semaphore) {
    constexpr VkStructureType type_info = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO;
    const auto* type = find_in_chain<VkSemaphoreTypeCreateInfo>(info.pNext, type_info);
    const bool timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    Arena arena;
    VkSemaphoreCreateInfo binary_info = info;
    remove_from_chain(arena, binary_info.pNext, type_info);
    if (timeline) remove_from_chain(arena, binary_info.pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO);

    const DeviceDispatch& vk = state_.vk;
    VkSemaphore handle = VK_NULL_HANDLE;
    if (const VkResult result = vk.CreateSemaphore(vk.device, &binary_info, allocator, &handle)) return result;
    try {
        const Lock lock(state_.mutex);
        Ref<Semaphore> object = state_.semaphore_pool.take();
        object->handle = handle;
        object->timeline = timeline;
        object->sleepers.also_wake(state_.broad_sleepers);
        object->counter = timeline ? type->initialValue : 0;
        Ref<Semaphore>::adopt(state_.semaphores.insert(handle, object.get()));
        object.release();
    } catch (const std::bad_alloc&) {
        vk.DestroySemaphore(vk.device, handle, allocator);
        throw;
    }
    *semaphore = handle;
    return VK_SUCCESS;
}

void SemaphoreKeeper::destroy(VkSemaphore handle, const VkAllocationCallbacks* allocator) {
    {
        const Lock lock(state_.mutex);
        const Ref<Semaphore> object = Ref<Semaphore>::adopt(state_.semaphores.erase(handle));
        if (!object) return;
        object->handle = VK_NULL_HANDLE;
        object->sleepers.wake(UINT64_MAX, VK_ERROR_VALIDATION_FAILED_EXT);
    }
    state_.vk.DestroySemaphore(state_.vk.device, handle, allocator);
}

VkResult SemaphoreKeeper::poll_counter(Semaphore& timeline, uint64_t* value) {
    Lock lock(state_.mutex);
    scheduler_.stand_in(lock);
    completion_.poll(timeline);
    *value = timeline.counter;
    return state_.lost ? completion_.lost_result(lock) : VK_SUCCESS;
}

void SemaphoreKeeper::announce_signal(Semaphore& timeline, uint64_t value) {
    Lock lock(state_.mutex);
    timeline.sleepers.wake(value);
    scheduler_.pump(lock);
}

VkResult SemaphoreKeeper::export_fd(const VkSemaphoreGetFdInfoKHR& info, int* fd) {
    Lock lock(state_.mutex);
    const Ref<Semaphore> binary = state_.semaphores.find(info.semaphore);
    if (!binary || binary->timeline) return VK_ERROR_INVALID_EXTERNAL_HANDLE;

    // Exporting a sync fd is a wait, so the signal has to be in the driver.
    const bool waits = info.handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
    state_.shares_semaphores |= !waits;
    const uint64_t signal_count = waits ? binary->pair_wait() : 0;
    VkResult result = VK_ERROR_UNKNOWN;
    const auto released = [&] { return binary->signals_released >= signal_count; };
    if (scheduler_.wait_for_release(lock, released, second_ns)) {
        if (!binary->handle) return VK_ERROR_VALIDATION_FAILED_EXT;
        lock.unlock();
        result = state_.vk.GetSemaphoreFdKHR(state_.vk.device, &info, fd);
        lock.lock();
    } else if (state_.lost) {
        result = VK_ERROR_DEVICE_LOST;
    } else {
        report_missing_signal(state_, lock, "vkGetSemaphoreFdKHR", info.semaphore, "the export fails");
    }
    if (result != VK_SUCCESS && signal_count != 0) --binary->waits_paired;
    return result;
}

VkResult SemaphoreKeeper::import_fd(const VkImportSemaphoreFdInfoKHR& info) {
    if (state_.find_timeline(info.semaphore)) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    if (const VkResult result = state_.vk.ImportSemaphoreFdKHR(state_.vk.device, &info)) return result;
    const Lock lock(state_.mutex);
    state_.shares_semaphores = true;
    // No signal of ours is left for the next wait to pair with.
    if (Semaphore* binary = state_.semaphores.find(info.semaphore)) binary->waits_paired = binary->signals_released;
    return VK_SUCCESS;
}

}  // namespace signalbox::emulation
