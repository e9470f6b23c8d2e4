// A present cannot be held, since its result is wanted at once. It waits until the signals that it needs are in the
// driver, and then goes ahead of whatever else is held.
#include <algorithm>

#include "emulation/scheduler.h"

namespace signalbox::emulation {
namespace {

struct PairedWait {
    Semaphore* binary;
    uint64_t signal_count;

    bool released() const { return binary->signals_released >= signal_count; }
};

}  // namespace

VkResult Scheduler::present(const Submission& submission) {
    const Batch& batch = submission.batches[0];
    alignas(8) std::array<std::byte, 512> buffer;
    Arena arena(buffer);
    const std::span<PairedWait> waits = arena.array<PairedWait>(batch.waits.size());
    const std::span<VkSemaphore> handles = arena.array<VkSemaphore>(waits.size());

    Lock lock(state_.mutex);
    Queue& queue = state_.queues[submission.queue];
    if (!batch.readable) return VK_ERROR_VALIDATION_FAILED_EXT;
    for (size_t i = 0; i < waits.size(); ++i) {
        waits[i] = {state_.semaphores.find(batch.waits[i].handle), 0};
        if (!waits[i].binary || waits[i].binary->timeline) return VK_ERROR_VALIDATION_FAILED_EXT;
    }
    for (PairedWait& wait : waits) wait.signal_count = Intake::pair_wait(*wait.binary);
    wait_for_release(
        lock, [&] { return std::ranges::all_of(waits, &PairedWait::released); }, second_ns);
    if (state_.lost) return lost_result(lock);

    // Only a wrong program has a wait that is still not released. Hanging on it would help nobody.
    VkPresentInfoKHR info = batch.as<VkPresentInfoKHR>();
    info.waitSemaphoreCount = 0;
    info.pWaitSemaphores = handles.data();
    for (size_t i = 0; i < waits.size(); ++i) {
        if (waits[i].released()) {
            handles[info.waitSemaphoreCount++] = batch.waits[i].handle;
            continue;
        }
        intake_.append_consumer(queue, *waits[i].binary, std::exchange(waits[i].signal_count, 0));
        report_missing_signal(lock, "vkQueuePresentKHR", batch.waits[i].handle, "the image is presented without it");
    }

    claim(lock, queue);
    lock.unlock();
    const VkResult result = state_.vk.QueuePresentKHR(queue.handle, &info);
    lock.lock();
    if (was_queued(Call::present, state_.noting_loss(result))) {
        for (VkFence handle : submission.fences) {
            Fence* fence = state_.fences.find(handle);
            if (fence && !fence->marker) state_.set_status(*fence, Fence::Status::ask_driver);
        }
    } else {
        for (const PairedWait& wait : waits) wait.binary->waits_paired -= wait.signal_count != 0 ? 1 : 0;
    }
    unclaim(lock, queue);
    return result;
}

}  // namespace signalbox::emulation
