#include "emulation/intake.h"

#include <algorithm>

#include "api/transfer.h"

namespace signalbox::emulation {

Ref<QueuedBatch> Intake::start_batch(Call call, uint64_t number) {
    Ref<QueuedBatch> batch = state_.batch_pool.take();
    batch->call = call;
    batch->number = number;
    return batch;
}

bool Intake::add_uses(QueuedBatch& queued, const Batch& batch) {
    const auto add = [&](std::vector<QueuedBatch::Use>& uses, std::span<const SemaphoreOp> ops,
                         const VkSemaphoreSubmitInfo* infos) {
        uses.reserve(ops.size());  // It must not move: the batch keeps pointers into it.
        for (size_t i = 0; i < ops.size(); ++i) {
            Semaphore* semaphore = state_.semaphores.find(ops[i].handle);
            if (!semaphore) return false;
            QueuedBatch::Use& use = uses.emplace_back(QueuedBatch::Use{semaphore, ops[i]});
            if (infos && infos[i].pNext && !use.timeline()) queued.copy_chain(infos[i].pNext, &use.chain);
        }
        return true;
    };
    const VkSubmitInfo2* info2 = queued.call == Call::submit2 ? &batch.as<VkSubmitInfo2>() : nullptr;
    return batch.readable && add(queued.waits, batch.waits, info2 ? info2->pWaitSemaphoreInfos : nullptr) &&
           add(queued.signals, batch.signals, info2 ? info2->pSignalSemaphoreInfos : nullptr);
}

void Intake::pair(QueuedBatch::Use& wait) noexcept {
    Semaphore& binary = *wait.semaphore;
    wait.ended_import = std::exchange(binary.temporary_type, 0);
    // Any signal of a D3D12 fence may meet the wait, and the driver takes them in any order.
    if ((wait.ended_import != 0 ? wait.ended_import : binary.permanent_type) == d3d12_fence_type) {
        binary.waits_paired = binary.signals_submitted;
    }
    wait.op.value = binary.pair_wait();
}

void Intake::unpair(const QueuedBatch::Use& wait) noexcept {
    if (wait.op.value != 0) --wait.semaphore->waits_paired;
    if (wait.ended_import != 0) wait.semaphore->temporary_type = wait.ended_import;
}

void Intake::push(Queue& queue, const Ref<QueuedBatch>& batch) {
    queue.backlog.reserve(queue.backlog.size() + 1);
    for (const QueuedBatch::Use& signal : batch->signals) {
        Semaphore& semaphore = *signal.semaphore;
        if (signal.timeline()) {
            semaphore.in_driver.reserve(semaphore.in_driver.size() + semaphore.queued_signals + batch->signals.size());
        }
    }
    for (QueuedBatch::Use& wait : batch->waits) {
        if (wait.timeline()) {
            ++wait.semaphore->waiters;
        } else {
            Semaphore& binary = *wait.semaphore;
            pair(wait);
            // Khronos validation 1.3.239 overlooks a signal in the same call, and would see two queues waiting.
            const Queue* last_waiter = std::exchange(binary.last_waiter, &queue);
            wait.behind_signal = binary.last_signaller == &queue && wait.op.value == binary.signals_submitted &&
                                 (!last_waiter || last_waiter == &queue);
        }
    }
    for (const QueuedBatch::Use& signal : batch->signals) {
        ++signal.semaphore->queued_signals;
        ++signal.semaphore->signals_submitted;
        signal.semaphore->last_signaller = &queue;
    }
    batch->queued = true;
    queue.backlog.push_back(batch);
}

VkResult Intake::append_batches(Queue& queue, const Submission& submission, Fence* fence) {
    const std::span<const Batch> batches = submission.batches;
    const bool sparse = submission.call == Call::bind_sparse;
    // The fence can serve a milestone only if nothing else signals it, if it is not signalled already, and if it tells
    // of the end of just one batch. Any other fence goes in a batch of its own.
    const bool is_milestone = fence && fence->stage() == Fence::Stage::unsubmitted && !(sparse && batches.size() > 1);
    uint64_t number = queue.batch_count;
    for (const Batch& batch : batches) {
        const Ref<QueuedBatch> queued = start_batch(submission.call, ++number);
        if (!add_uses(*queued, batch)) return VK_ERROR_VALIDATION_FAILED_EXT;
        queued->copy_work(batch);
        state_.shares_semaphores |= batch.acquires_keyed_mutex;  // A keyed mutex may wait for another process too.
        queued->needs_milestone = is_milestone && &batch == &batches.back();
        if (queued->needs_milestone) queued->fence = fence;
        const Ref<QueuedBatch> ending = shaker_ ? shaker_->shake(queue, *queued) : nullptr;
        push(queue, queued);
        if (ending) push(queue, ending);
    }
    if (fence && (!is_milestone || batches.empty())) {
        const Ref<QueuedBatch> carrier = start_batch(submission.call, batches.empty() ? number + 1 : number);
        carrier->fence = fence;
        carrier->needs_milestone = is_milestone;
        push(queue, carrier);
    }
    return VK_SUCCESS;
}

VkResult Intake::append(Queue& queue, const Submission& submission) {
    Fence* fence = state_.fences.find(submission.fence());
    if (submission.fence() && !fence) return VK_ERROR_VALIDATION_FAILED_EXT;
    // Only a wrong program submits a fence that is in use. Its first use keeps it.
    if (fence && fence->in_use()) fence = nullptr;
    if (!fence && submission.batches.empty()) return VK_SUCCESS;

    const size_t first = queue.backlog.size();
    VkResult result = VK_SUCCESS;
    try {
        result = append_batches(queue, submission, fence);
        // Once the driver has one batch of a call, the call can no longer fail. So the others' fences are made now.
        constexpr size_t most_reserved = 64;
        if (result == VK_SUCCESS && first == 0 && queue.backlog.size() > 1) {
            result = state_.recycler.reserve_fences(std::min(queue.backlog.size(), most_reserved));
        }
    } catch (const std::bad_alloc&) {
        result = VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    if (result != VK_SUCCESS) {
        truncate(queue, first);
        return result;
    }
    QueuedBatch& last = *queue.backlog.back();
    queue.backlog[first]->starts_call = last.ends_call = true;
    queue.batch_count = last.number;
    const bool behind_others = queue.backlog.size() - first > 1;
    if (fence) {
        fence->enqueue(!last.needs_milestone && behind_others &&
                       (last.sparse() || queue.backlog[queue.backlog.size() - 2]->signals_timeline()));
    }
    return VK_SUCCESS;
}

void Intake::leave_backlog(QueuedBatch& batch) noexcept {
    batch.queued = false;
    for (const QueuedBatch::Use& wait : batch.waits) {
        if (wait.timeline()) --wait.semaphore->waiters;
    }
    for (const QueuedBatch::Use& signal : batch.signals) --signal.semaphore->queued_signals;
}

void Intake::truncate(Queue& queue, size_t size) noexcept {
    while (queue.backlog.size() > size) {
        const Ref<QueuedBatch> batch = queue.backlog.pop_back();
        leave_backlog(*batch);
        if (batch->fence) batch->fence->dequeue();
        if (batch->number != 0) queue.batch_count = batch->number - 1;
        for (const QueuedBatch::Use& signal : batch->signals) {
            --signal.semaphore->signals_submitted;
            signal.semaphore->last_signaller = nullptr;
        }
        for (const QueuedBatch::Use& wait : batch->waits) {
            if (!wait.timeline()) unpair(wait);
        }
    }
}

Ref<QueuedBatch> Intake::pair_waits(const Batch& present) {
    Ref<QueuedBatch> queued = start_batch(Call::present, 0);
    if (!add_uses(*queued, present) || std::ranges::any_of(queued->waits, &QueuedBatch::Use::timeline)) return nullptr;
    for (QueuedBatch::Use& wait : queued->waits) pair(wait);
    return queued;
}

void Intake::append_consumer(Queue& queue, const QueuedBatch::Use& wait) {
    const Ref<QueuedBatch> batch = start_batch(Call::submit, 0);
    batch->waits.push_back({wait.semaphore, {wait.op.handle, wait.op.value, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, 0}});
    batch->queued = batch->ends_call = true;
    queue.backlog.push_back(batch);
}

void Intake::prepend_milestone(Queue& queue) {
    const Ref<QueuedBatch> batch = start_batch(Call::submit, 0);
    batch->queued = batch->ends_call = batch->needs_milestone = true;
    queue.backlog.push_front(batch);
}

}  // namespace signalbox::emulation
