// The emulated driver's semaphore calls. Queries, signals and waits that are already met take no lock.
#include "api/chain.h"
#include "emulation/emulated_driver.h"

namespace signalbox::emulation {

Semaphore* EmulatedDriver::find_timeline(VkSemaphore handle) const {
    Semaphore* semaphore = state_.semaphores.find(handle);
    return semaphore && semaphore->timeline.load(std::memory_order_relaxed) ? semaphore : nullptr;
}

VkResult EmulatedDriver::create_semaphore(const VkSemaphoreCreateInfo& info, const VkAllocationCallbacks* allocator,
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

void EmulatedDriver::destroy_semaphore(VkSemaphore semaphore, const VkAllocationCallbacks* allocator) {
    {
        const Lock lock(state_.mutex);
        const Ref<Semaphore> object = Ref<Semaphore>::adopt(state_.semaphores.erase(semaphore));
        if (!object) return;
        object->handle = VK_NULL_HANDLE;
        state_.wake(object->sleepers, UINT64_MAX);
    }
    state_.vk.DestroySemaphore(state_.vk.device, semaphore, allocator);
}

[[gnu::noinline]] VkResult EmulatedDriver::poll_counter(Semaphore& timeline, uint64_t* value) {
    Lock lock(state_.mutex);
    completion_.poll(timeline);
    *value = timeline.counter;
    return state_.lost ? scheduler_.lost_result(lock) : VK_SUCCESS;
}

VkResult EmulatedDriver::counter(VkSemaphore semaphore, uint64_t* value) {
    Semaphore* timeline = find_timeline(semaphore);
    if (!timeline) return VK_ERROR_VALIDATION_FAILED_EXT;
    if (timeline->must_poll.load(std::memory_order_acquire) || state_.lost.load(std::memory_order_relaxed)) {
        return poll_counter(*timeline, value);
    }
    *value = timeline->counter.load(std::memory_order_acquire);
    return VK_SUCCESS;
}

[[gnu::noinline]] void EmulatedDriver::announce_signal(Semaphore& timeline, uint64_t value) {
    Lock lock(state_.mutex);
    state_.wake(timeline.sleepers, value);
    scheduler_.pump(lock);
}

VkResult EmulatedDriver::signal(const VkSemaphoreSignalInfo& info) {
    Semaphore* timeline = find_timeline(info.semaphore);
    if (!timeline) return VK_ERROR_VALIDATION_FAILED_EXT;
    const uint64_t value = info.value;
    timeline->raise_counter(value);
    if (timeline->interest > 0 || state_.broad_interest > 0) announce_signal(*timeline, value);
    return VK_SUCCESS;
}

VkResult EmulatedDriver::wait(const WaitCondition& condition, uint64_t timeout) {
    if (!condition.on_fences()) {
        uint32_t met = 0;
        for (uint32_t i = 0; i < condition.count; ++i) {
            const Semaphore* timeline = find_timeline(condition.semaphores[i]);
            if (!timeline) return VK_ERROR_VALIDATION_FAILED_EXT;
            met += timeline->counter.load(std::memory_order_acquire) >= condition.values[i] ? 1 : 0;
        }
        if (met == condition.count || (condition.any && met > 0)) return VK_SUCCESS;
    }
    return wait_engine_.wait(condition, timeout);
}

VkResult EmulatedDriver::export_semaphore(const VkSemaphoreGetFdInfoKHR& info, int* fd) {
    Lock lock(state_.mutex);
    const Ref<Semaphore> binary = state_.semaphores.find(info.semaphore);
    if (!binary || binary->timeline) return VK_ERROR_INVALID_EXTERNAL_HANDLE;

    // Exporting a sync fd is a wait, so the signal has to be in the driver.
    const bool waits = info.handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
    state_.shares_semaphores |= !waits;
    const uint64_t signal_count = waits ? Intake::pair_wait(*binary) : 0;
    VkResult result = VK_ERROR_UNKNOWN;
    if (scheduler_.wait_for_release(
            lock, [&] { return binary->signals_released >= signal_count; }, second_ns)) {
        lock.unlock();
        result = state_.vk.GetSemaphoreFdKHR(state_.vk.device, &info, fd);
        lock.lock();
    } else if (state_.lost) {
        result = VK_ERROR_DEVICE_LOST;
    } else {
        scheduler_.report_missing_signal(lock, "vkGetSemaphoreFdKHR", info.semaphore, "the export fails");
    }
    if (result != VK_SUCCESS && signal_count != 0) --binary->waits_paired;
    return result;
}

VkResult EmulatedDriver::import_semaphore(const VkImportSemaphoreFdInfoKHR& info) {
    if (find_timeline(info.semaphore)) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    if (const VkResult result = state_.vk.ImportSemaphoreFdKHR(state_.vk.device, &info)) return result;
    const Lock lock(state_.mutex);
    state_.shares_semaphores = true;
    // No signal of ours is left for the next wait to pair with.
    if (Semaphore* binary = state_.semaphores.find(info.semaphore)) binary->waits_paired = binary->signals_released;
    return VK_SUCCESS;
}

}  // namespace signalbox::emulation
