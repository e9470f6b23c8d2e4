#include "emulation/intake.h"

#include <algorithm>

#include "api/transfer.h"

namespace signalbox::emulation {

Ref<HeldBatch> Intake::start_batch(Call call, uint64_t number) {
    Ref<HeldBatch> batch = state_.batch_pool.take();
    batch->call = call;
    batch->number = number;
    return batch;
}

bool Intake::add_uses(HeldBatch& held, const Batch& batch) {
    const auto add = [&](std::vector<HeldBatch::Use>& uses, std::span<const SemaphoreOp> ops,
                         const VkSemaphoreSubmitInfo* infos) {
        uses.reserve(ops.size());  // Borrowed chains point into it.
        for (size_t i = 0; i < ops.size(); ++i) {
            Semaphore* semaphore = state_.semaphores.find(ops[i].handle);
            if (!semaphore) return false;
            HeldBatch::Use& use = uses.emplace_back(HeldBatch::Use{semaphore, ops[i]});
            if (infos && infos[i].pNext && !use.timeline()) held.copy_chain(infos[i].pNext, &use.chain);
        }
        return true;
    };
    const VkSubmitInfo2* info2 = held.call == Call::submit2 ? &batch.as<VkSubmitInfo2>() : nullptr;
    return batch.readable && add(held.waits, batch.waits, info2 ? info2->pWaitSemaphoreInfos : nullptr) &&
           add(held.signals, batch.signals, info2 ? info2->pSignalSemaphoreInfos : nullptr);
}

void Intake::pair(HeldBatch::Use& wait) noexcept {
    Semaphore& binary = *wait.semaphore;
    wait.ended_import = std::exchange(binary.temporary_type, 0);
    // Any signal of a D3D12 fence may meet the wait, and the driver takes them in any order.
    if ((wait.ended_import != 0 ? wait.ended_import : binary.permanent_type) == d3d12_fence_type) {
        binary.waits_paired = binary.signals_submitted;
    }
    wait.op.value = binary.pair_wait();
}

void Intake::unpair(const HeldBatch::Use& wait) noexcept {
    if (wait.op.value != 0) --wait.semaphore->waits_paired;
    if (wait.ended_import != 0) wait.semaphore->temporary_type = wait.ended_import;
}

void Intake::push(Queue& queue, const Ref<HeldBatch>& batch) {
    queue.held.reserve(queue.held.size() + 1);
    for (const HeldBatch::Use& signal : batch->signals) {
        Semaphore& semaphore = *signal.semaphore;
        if (signal.timeline()) {
            semaphore.in_driver.reserve(semaphore.in_driver.size() + semaphore.held_signals + batch->signals.size());
        }
    }
    for (HeldBatch::Use& wait : batch->waits) {
        if (wait.timeline()) {
            ++wait.semaphore->interest;
        } else {
            Semaphore& binary = *wait.semaphore;
            pair(wait);
            // Khronos validation 1.3.239 overlooks a signal in the same call, and would see two queues waiting.
            const Queue* last_waiter = std::exchange(binary.last_waiter, &queue);
            wait.behind_signal = binary.last_signaller == &queue && wait.op.value == binary.signals_submitted &&
                                 (!last_waiter || last_waiter == &queue);
        }
    }
    for (const HeldBatch::Use& signal : batch->signals) {
        ++signal.semaphore->held_signals;
        ++signal.semaphore->signals_submitted;
        signal.semaphore->last_signaller = &queue;
    }
    batch->queued = true;
    queue.held.push_back(batch);
}

VkResult Intake::append_batches(Queue& queue, const Submission& submission, Fence* fence) {
    const std::span<const Batch> batches = submission.batches;
    const bool sparse = submission.call == Call::bind_sparse;
    // A fence can mark only if nothing else signals it, if it is not signalled already, and if it shows no more than
    // the end of one batch. Any other goes in a batch of its own.
    const bool marks = fence && fence->stage() == Fence::Stage::unsubmitted && !(sparse && batches.size() > 1);
    uint64_t number = queue.batch_count;
    for (const Batch& batch : batches) {
        const Ref<HeldBatch> held = start_batch(submission.call, ++number);
        if (!add_uses(*held, batch)) return VK_ERROR_VALIDATION_FAILED_EXT;
        held->copy_work(batch);
        state_.shares_semaphores |= batch.acquires_keyed_mutex;  // It too may wait for another process.
        held->needs_marker = marks && &batch == &batches.back();
        if (held->needs_marker) held->fence = fence;
        const Ref<HeldBatch> ending = shaker_ ? shaker_->shake(queue, *held) : nullptr;
        push(queue, held);
        if (ending) push(queue, ending);
    }
    if (fence && (!marks || batches.empty())) {
        const Ref<HeldBatch> carrier = start_batch(submission.call, batches.empty() ? number + 1 : number);
        carrier->fence = fence;
        carrier->needs_marker = marks;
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

    const size_t first = queue.held.size();
    VkResult result = VK_SUCCESS;
    try {
        result = append_batches(queue, submission, fence);
        // Once one batch of a call is in the driver, a failure can no longer be the call's.
        constexpr size_t most_reserved = 64;
        if (result == VK_SUCCESS && first == 0 && queue.held.size() > 1) {
            result = state_.recycler.reserve_fences(std::min(queue.held.size(), most_reserved));
        }
    } catch (const std::bad_alloc&) {
        result = VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    if (result != VK_SUCCESS) {
        truncate(queue, first);
        return result;
    }
    HeldBatch& last = *queue.held.back();
    queue.held[first]->starts_call = last.ends_call = true;
    queue.batch_count = last.number;
    const bool behind_others = queue.held.size() - first > 1;
    if (fence) {
        fence->hold(!last.needs_marker && behind_others &&
                    (last.sparse() || queue.held[queue.held.size() - 2]->signals_timeline()));
    }
    return VK_SUCCESS;
}

void Intake::let_go(HeldBatch& batch) noexcept {
    batch.queued = false;
    for (const HeldBatch::Use& wait : batch.waits) {
        if (wait.timeline()) --wait.semaphore->interest;
    }
    for (const HeldBatch::Use& signal : batch.signals) --signal.semaphore->held_signals;
}

void Intake::truncate(Queue& queue, size_t size) noexcept {
    while (queue.held.size() > size) {
        const Ref<HeldBatch> batch = queue.held.pop_back();
        let_go(*batch);
        if (batch->fence) batch->fence->unhold();
        if (batch->number != 0) queue.batch_count = batch->number - 1;
        for (const HeldBatch::Use& signal : batch->signals) {
            --signal.semaphore->signals_submitted;
            signal.semaphore->last_signaller = nullptr;
        }
        for (const HeldBatch::Use& wait : batch->waits) {
            if (!wait.timeline()) unpair(wait);
        }
    }
}

Ref<HeldBatch> Intake::pair_waits(const Batch& present) {
    Ref<HeldBatch> held = start_batch(Call::present, 0);
    if (!add_uses(*held, present) || std::ranges::any_of(held->waits, &HeldBatch::Use::timeline)) return nullptr;
    for (HeldBatch::Use& wait : held->waits) pair(wait);
    return held;
}

void Intake::append_consumer(Queue& queue, const HeldBatch::Use& wait) {
    const Ref<HeldBatch> batch = start_batch(Call::submit, 0);
    batch->waits.push_back({wait.semaphore, {wait.op.handle, wait.op.value, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, 0}});
    batch->queued = batch->ends_call = true;
    queue.held.push_back(batch);
}

void Intake::prepend_marker(Queue& queue) {
    const Ref<HeldBatch> batch = start_batch(Call::submit, 0);
    batch->queued = batch->ends_call = batch->needs_marker = true;
    queue.held.push_front(batch);
}

}  // namespace signalbox::emulation
