#include "emulation/queue_calls.h"

#include <algorithm>
#include <array>

#include "emulation/findings.h"

namespace signalbox::emulation {

// If the backlog was empty, this keeps either the lock or the queue until the driver has answered for its first
// batches. So it can return their failure as its own, and no other thread's batches lie behind those that it removes.
VkResult QueueCalls::submit(const Submission& submission) {
    StateLock lock(state_.mutex);
    Queue& queue = state_.queues[submission.queue];
    scheduler_.wait_until_free(lock, queue);
    if (state_.lost) return completion_.lost_result(lock);

    const size_t queued_before = queue.backlog.size();
    const uint64_t first = queue.batch_count + 1;
    if (const VkResult result = state_.noting_loss(intake_.append(queue, submission))) return result;
    const uint64_t last = queue.batch_count;
    bool borrows = false;
    for (size_t i = queued_before; i < queue.backlog.size(); ++i) borrows |= !queue.backlog[i]->borrowed.empty();

    if (queued_before == 0) {
        const VkResult result = scheduler_.advance(lock, queue);
        if (result < VK_SUCCESS) Intake::truncate(queue, 0);
        scheduler_.send_ready(lock);
        if (result < VK_SUCCESS) return result;
    }
    if (borrows) end_borrowing(lock, queue, first, last);
    return state_.lost ? completion_.lost_result(lock) : VK_SUCCESS;
}

// A structure that the layer cannot copy is gone once the application's call returns. If its batch is only deferred,
// the call waits until it has been sent. If the batch is held, the structure has to be dropped.
void QueueCalls::end_borrowing(StateLock& lock, Queue& queue, uint64_t first, uint64_t last) {
    const auto gone = [&]() SIGNALBOX_REQUIRES(state_mutex) {
        return queue.backlog.empty() || queue.backlog.front()->number > last;
    };
    bool planned = false;  // The batch is planned once as urgent before it is given up.
    scheduler_.wait_until_sent(
        lock,
        [&]() SIGNALBOX_REQUIRES(state_mutex) {
            return gone() || (std::exchange(planned, true) && !Scheduler::moving(queue));
        },
        0);
    if (gone()) return;
    scheduler_.wait_until_free(lock, queue);
    drop_borrowed_structures(state_, lock, queue, first, last);
}

// A present cannot join the backlog, since its result is wanted at once. It waits until the signals that it needs are
// in the driver, and then goes ahead of the backlog.
VkResult QueueCalls::present(const Submission& submission) {
    const Batch& batch = submission.batches[0];
    alignas(8) std::array<std::byte, 256> buffer;
    Arena arena(buffer);
    const std::span<VkSemaphore> handles = arena.array<VkSemaphore>(batch.waits.size());

    StateLock lock(state_.mutex);
    Queue& queue = state_.queues[submission.queue];
    const Ref<QueuedBatch> paired = intake_.pair_waits(batch);
    if (!paired) return VK_ERROR_VALIDATION_FAILED_EXT;
    scheduler_.wait_until_sent(
        lock,
        [&]() SIGNALBOX_REQUIRES(state_mutex) {
            return std::ranges::all_of(paired->waits, &QueuedBatch::Use::signal_sent);
        },
        second_ns);
    if (state_.lost) return completion_.lost_result(lock);

    // Only in a wrong program is a signal still held by now. Hanging on it would help nobody.
    VkPresentInfoKHR info = batch.as<VkPresentInfoKHR>();
    info.waitSemaphoreCount = 0;
    info.pWaitSemaphores = handles.data();
    for (QueuedBatch::Use& wait : paired->waits) {
        scheduler_.wait_until_free(lock, queue);
        if (wait.signal_sent()) {
            handles[info.waitSemaphoreCount++] = wait.op.handle;
            continue;
        }
        intake_.append_consumer(queue, wait);
        wait.op.value = 0;
        report_missing_signal(state_, lock, "vkQueuePresentKHR", wait.op.handle, "the image is presented without it");
    }

    scheduler_.signal_relays_before_present(lock, queue);
    scheduler_.send_ready(lock);  // The driver may keep the queue for a long time.
    scheduler_.begin_application_call(lock, queue);
    const VkResult result = lock.unlocked([&] { return state_.vk.QueuePresentKHR(queue.handle, &info); });
    if (was_queued(Call::present, state_.noting_loss(result))) {
        // On an internally synchronised queue, a call that is being sent may have got in ahead of the present.
        while (queue.user == QueueUser::layer) scheduler_.wait_for_change(lock);
        queue.work_after_milestone = true;
        for (VkFence handle : submission.fences) {
            if (Fence* fence = state_.fences.find(handle)) fence->stop_tracking();
        }
    } else {
        for (const QueuedBatch::Use& wait : paired->waits) wait.semaphore->waits_paired -= wait.op.value != 0 ? 1 : 0;
    }
    Scheduler::end_application_call(queue);
    scheduler_.send_ready(lock);
    return result;
}

VkResult QueueCalls::wait_idle(std::span<Queue> queues, bool whole_device) {
    StateLock lock(state_.mutex);
    for (const Queue& queue : queues) {
        // What other threads submit meanwhile is not waited for, since it may be waiting for this thread.
        const Ref<QueuedBatch> last = queue.backlog.empty() ? nullptr : queue.backlog.back();
        while (last && last->queued && !state_.lost) scheduler_.wait_for_change(lock);
    }
    if (state_.lost) completion_.lost_result(lock);

    for (Queue& queue : queues) scheduler_.begin_application_call(lock, queue);
    Predecessors before_idle;
    for (const Queue& queue : queues) before_idle.add(queue.predecessors);
    const DeviceDispatch& vk = state_.vk;
    const VkResult result =
        lock.unlocked([&] { return whole_device ? vk.DeviceWaitIdle(vk.device) : vk.QueueWaitIdle(queues[0].handle); });
    if (result == VK_SUCCESS) state_.known_finished.add(before_idle);
    for (Queue& queue : queues) {
        // An internally synchronised queue may have newer work by now, so its milestones are left to be polled.
        if (result == VK_SUCCESS && queue.user == QueueUser::application) {
            completion_.retire_all(queue.submits);
            completion_.retire_all(queue.binds);
            queue.work_after_milestone = false;
            queue.barrier_owed = 0;
        }
        Scheduler::end_application_call(queue);
    }
    state_.noting_loss(result);
    scheduler_.send_ready(lock);
    return state_.lost ? VK_ERROR_DEVICE_LOST : result;
}

}  // namespace signalbox::emulation
