#include "emulation/queue_calls.h"

#include <algorithm>
#include <array>

#include "emulation/findings.h"

namespace signalbox::emulation {

// If nothing is held before it, the call keeps the lock or the queue until the driver has answered for its first
// batches. So their failure is its own, and no other thread's work lies behind what it then takes away.
VkResult QueueCalls::submit(const Submission& submission) {
    Lock lock(state_.mutex);
    Queue& queue = state_.queues[submission.queue];
    scheduler_.wait_unclaimed(lock, queue);
    if (state_.lost) return completion_.lost_result(lock);

    const size_t held_before = queue.held.size();
    const uint64_t first = queue.batch_count + 1;
    if (const VkResult result = state_.noting_loss(intake_.append(queue, submission))) return result;
    const uint64_t last = queue.batch_count;
    bool borrows = false;
    for (size_t i = held_before; i < queue.held.size(); ++i) borrows |= !queue.held[i]->borrowed.empty();

    if (held_before == 0) {
        const VkResult result = scheduler_.advance(lock, queue);
        if (result < VK_SUCCESS) Intake::truncate(queue, 0);
        scheduler_.pump(lock);
        if (result < VK_SUCCESS) return result;
    }
    if (borrows) end_borrowing(lock, queue, first, last);
    return state_.lost ? completion_.lost_result(lock) : VK_SUCCESS;
}

// The application's structures are gone once the call returns. Better to keep the caller than to drop one, if only
// the layer is holding its batch.
void QueueCalls::end_borrowing(Lock& lock, Queue& queue, uint64_t first, uint64_t last) {
    const auto gone = [&] { return queue.held.empty() || queue.held.front()->number > last; };
    bool planned = false;  // Once as urgent, before it is given up.
    scheduler_.wait_for_release(
        lock, [&] { return gone() || (std::exchange(planned, true) && !Scheduler::moving(queue)); }, 0);
    if (gone()) return;
    scheduler_.wait_unclaimed(lock, queue);
    drop_borrowed_structures(state_, lock, queue, first, last);
}

// A present cannot be held, since its result is wanted at once. It waits until the signals that it needs are in the
// driver, and then goes ahead of whatever else is held.
VkResult QueueCalls::present(const Submission& submission) {
    const Batch& batch = submission.batches[0];
    alignas(8) std::array<std::byte, 256> buffer;
    Arena arena(buffer);
    const std::span<VkSemaphore> handles = arena.array<VkSemaphore>(batch.waits.size());

    Lock lock(state_.mutex);
    Queue& queue = state_.queues[submission.queue];
    const Ref<HeldBatch> paired = intake_.pair_waits(batch);
    if (!paired) return VK_ERROR_VALIDATION_FAILED_EXT;
    scheduler_.wait_for_release(
        lock, [&] { return std::ranges::all_of(paired->waits, &HeldBatch::Use::signal_released); }, second_ns);
    if (state_.lost) return completion_.lost_result(lock);

    // Only a wrong program has a wait that is still not released. Hanging on it would help nobody.
    VkPresentInfoKHR info = batch.as<VkPresentInfoKHR>();
    info.waitSemaphoreCount = 0;
    info.pWaitSemaphores = handles.data();
    for (HeldBatch::Use& wait : paired->waits) {
        scheduler_.wait_unclaimed(lock, queue);
        if (wait.signal_released()) {
            handles[info.waitSemaphoreCount++] = wait.op.handle;
            continue;
        }
        intake_.append_consumer(queue, wait);
        wait.op.value = 0;
        report_missing_signal(state_, lock, "vkQueuePresentKHR", wait.op.handle, "the image is presented without it");
    }

    scheduler_.offer_before_present(lock, queue);
    scheduler_.pump(lock);  // The driver may keep the queue for a long time.
    scheduler_.lend(lock, queue);
    lock.unlock();
    const VkResult result = state_.vk.QueuePresentKHR(queue.handle, &info);
    lock.lock();
    if (was_queued(Call::present, state_.noting_loss(result))) {
        // On an internally synchronised queue, a marker that is on its way may have got in ahead.
        while (queue.claim == Claim::sending) scheduler_.wait_for_change(lock);
        queue.unmarked_work = true;
        for (VkFence handle : submission.fences) {
            if (Fence* fence = state_.fences.find(handle)) fence->make_foreign();
        }
    } else {
        for (const HeldBatch::Use& wait : paired->waits) wait.semaphore->waits_paired -= wait.op.value != 0 ? 1 : 0;
    }
    scheduler_.end_loan(queue);
    scheduler_.pump(lock);
    return result;
}

VkResult QueueCalls::wait_idle(std::span<Queue> queues, bool whole_device) {
    Lock lock(state_.mutex);
    for (const Queue& queue : queues) {
        // Not for what other threads submit meanwhile, which may be waiting for this one.
        const Ref<HeldBatch> last = queue.held.empty() ? nullptr : queue.held.back();
        while (last && last->queued && !state_.lost) scheduler_.wait_for_change(lock);
    }
    if (state_.lost) completion_.lost_result(lock);

    for (Queue& queue : queues) scheduler_.lend(lock, queue);
    lock.unlock();
    const DeviceDispatch& vk = state_.vk;
    const VkResult result = whole_device ? vk.DeviceWaitIdle(vk.device) : vk.QueueWaitIdle(queues[0].handle);
    lock.lock();
    for (Queue& queue : queues) {
        // A queue that was not claimed may have newer work, so there the markers are left to be polled.
        if (result == VK_SUCCESS && queue.claim == Claim::lent) {
            completion_.retire_all(queue.submits);
            completion_.retire_all(queue.binds);
            queue.unmarked_work = false;
            queue.barrier_owed = 0;
        }
        scheduler_.end_loan(queue);
    }
    state_.noting_loss(result);
    scheduler_.pump(lock);
    return state_.lost ? VK_ERROR_DEVICE_LOST : result;
}

}  // namespace signalbox::emulation
