#include "emulation/semaphore_keeper.h"

#include <algorithm>

#include "api/chain.h"
#include "emulation/findings.h"
#include "emulation/intake.h"

namespace signalbox::emulation {
namespace {

bool is_in_a_backlog(const State& state, const Semaphore* semaphore) SIGNALBOX_REQUIRES(state_mutex) {
    const auto is_on_it = [&](const QueuedBatch::Use& use) { return use.semaphore == semaphore; };
    return std::ranges::any_of(state.queues, [&](const Queue& queue) SIGNALBOX_REQUIRES(state_mutex) {
        for (size_t i = 0; i < queue.backlog.size(); ++i) {
            const QueuedBatch& batch = *queue.backlog[i];
            if (std::ranges::any_of(batch.waits, is_on_it) || std::ranges::any_of(batch.signals, is_on_it)) return true;
        }
        return false;
    });
}

}  // namespace

VkResult SemaphoreKeeper::create(const VkSemaphoreCreateInfo& info, const VkAllocationCallbacks* allocator,
                                 VkSemaphore* semaphore) {
    constexpr VkStructureType type_info = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO;
    const auto* type = find_in_chain<VkSemaphoreTypeCreateInfo>(info.pNext, type_info);
    const bool timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    Arena arena;
    VkSemaphoreCreateInfo binary_info = info;
    remove_from_chain(arena, binary_info.pNext, type_info);
    if (timeline) {
        remove_from_chain(arena, binary_info.pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO);
        remove_from_chain(arena, binary_info.pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR);
    }
    const ExportRequest request = read_export_request(binary_info);

    const DeviceDispatch& vk = state_.vk;
    VkSemaphore handle = VK_NULL_HANDLE;
    if (const VkResult result = vk.CreateSemaphore(vk.device, &binary_info, allocator, &handle)) return result;
    try {
        const StateLock lock(state_.mutex);
        Ref<Semaphore> object = state_.semaphore_pool.take();
        object->handle = handle;
        object->timeline = timeline;
        object->sleepers.also_wake(state_.broad_sleepers);
        object->counter = timeline ? type->initialValue : 0;
        object->permanent_type = request.types & d3d12_fence_type;
        object->temporary_type = 0;
        state_.shares_semaphores |= !request.name.empty() || object->permanent_type != 0;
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
        const StateLock lock(state_.mutex);
        const Ref<Semaphore> object = Ref<Semaphore>::adopt(state_.semaphores.erase(handle));
        if (!object) return;
        object->handle = VK_NULL_HANDLE;
        object->sleepers.wake(UINT64_MAX, VK_ERROR_VALIDATION_FAILED_EXT);
    }
    state_.vk.DestroySemaphore(state_.vk.device, handle, allocator);
}

VkResult SemaphoreKeeper::poll_counter(Semaphore& timeline, uint64_t* value) {
    StateLock lock(state_.mutex);
    scheduler_.send_if_exiting(lock);
    completion_.poll(timeline);
    *value = timeline.counter;
    return state_.lost ? completion_.lost_result(lock) : VK_SUCCESS;
}

void SemaphoreKeeper::announce_signal(Semaphore& timeline, uint64_t value) {
    StateLock lock(state_.mutex);
    timeline.sleepers.wake(value);
    scheduler_.send_ready(lock);
}

VkResult SemaphoreKeeper::export_payload(const Transfer& transfer) {
    StateLock lock(state_.mutex);
    const Ref<Semaphore> binary = state_.semaphores.find(transfer.semaphore());
    if (!binary || binary->timeline) return VK_ERROR_INVALID_EXTERNAL_HANDLE;

    // Exporting a sync fd is a wait, so the signal has to be in the driver.
    const bool waits = transfer.type == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
    state_.shares_semaphores |= !waits;
    QueuedBatch::Use wait{binary};
    if (waits) Intake::pair(wait);
    VkResult result = VK_ERROR_UNKNOWN;
    const auto sent = [&]() SIGNALBOX_REQUIRES(state_mutex) { return binary->signals_sent >= wait.op.value; };
    if (scheduler_.wait_until_sent(lock, sent, second_ns)) {
        if (!binary->handle) return VK_ERROR_VALIDATION_FAILED_EXT;
        result = lock.unlocked([&] { return state_.vk.pass_down(transfer); });
    } else if (state_.lost) {
        result = VK_ERROR_DEVICE_LOST;
    } else {
        report_missing_signal(state_, lock, call_name(transfer.call), transfer.semaphore(), "the export fails");
    }
    if (result != VK_SUCCESS) Intake::unpair(wait);
    return result;
}

VkResult SemaphoreKeeper::import_payload(const Transfer& transfer) {
    StateLock lock(state_.mutex);
    const Ref<Semaphore> binary = state_.semaphores.find(transfer.semaphore());
    if (binary && binary->timeline) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    // Work that was submitted for the old payload has to reach the driver first. Only with Win32 handles is that valid.
    const auto sent = [&]() SIGNALBOX_REQUIRES(state_mutex) { return !is_in_a_backlog(state_, binary.get()); };
    if (transfer.is_win32()) scheduler_.wait_until_sent(lock, sent, second_ns);
    if (const VkResult result = lock.unlocked([&] { return state_.vk.pass_down(transfer); })) return result;
    state_.shares_semaphores = true;
    if (!binary) return VK_SUCCESS;
    // The earlier signals were of the old payload, so the next wait pairs with none of them.
    binary->waits_paired = binary->signals_sent;
    binary->temporary_type = transfer.is_temporary() ? transfer.type : 0;
    if (!transfer.is_temporary()) binary->permanent_type = transfer.type;
    return VK_SUCCESS;
}

}  // namespace signalbox::emulation
