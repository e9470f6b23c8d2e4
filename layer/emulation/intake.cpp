#include "emulation/intake.h"

#include <algorithm>

#include "emulation/release.h"

namespace signalbox::emulation {
namespace {

// SplitMix64's finaliser: the same seed must give the same delays on every platform.
uint64_t mix(uint64_t bits) {
    bits += 0x9E3779B97F4A7C15;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
    return bits ^ (bits >> 31);
}

}  // namespace

Intake::Need Intake::examine(const Queue& queue, const Submission& submission) const {
    // Old lavapipe signals a fence with the first of several batches or command buffers, or at once with none.
    const bool unreliable = state_.traits.unreliable_fences && submission.fence();
    // It also crashes on a call with neither batches nor a fence, which emulation simply drops.
    const bool empty = submission.batches.empty() && !submission.fence();
    bool emulate = !queue.held.empty() || shake_seed_ || empty || (unreliable && submission.batches.size() != 1);
    for (const Batch& batch : submission.batches) {
        if (!batch.readable) return Need::refusal;
        emulate |= batch.values || (queue.barrier_owed && batch.command_buffer_count > 0) ||
                   (unreliable && batch.command_buffer_count > 1);
        for (const std::span<const SemaphoreOp> ops : {batch.waits, batch.signals}) {
            for (const SemaphoreOp& op : ops) {
                const Semaphore* semaphore = state_.semaphores.find(op.handle);
                if (!semaphore) return Need::refusal;
                emulate |= semaphore->timeline.load(std::memory_order_relaxed) || semaphore->held_signals > 0;
            }
        }
    }
    return emulate ? Need::emulation : Need::nothing;
}

void Intake::count_passed(Queue& queue, const Submission& submission) noexcept {
    queue.batch_count += std::max<size_t>(submission.batches.size(), submission.fences.size());
    for (const Batch& batch : submission.batches) {
        for (const SemaphoreOp& wait : batch.waits) {
            if (Semaphore* binary = state_.semaphores.find(wait.handle)) pair_wait(*binary);
        }
        for (const SemaphoreOp& signal : batch.signals) {
            if (Semaphore* binary = state_.semaphores.find(signal.handle)) {
                ++binary->signals_submitted;
                ++binary->signals_released;
            }
        }
    }
}

// Part 0 is a batch's work, which half the time starts up to 20 ms late; part 1 is its timeline signals and fence.
uint64_t Intake::delay_ns(const Queue& queue, uint64_t number, uint64_t part) const {
    if (!shake_seed_) return 0;
    const uint64_t bits = mix(mix(mix(*shake_seed_) + queue.index) + number * 2 + part);
    const uint64_t one_in = part == 0 ? 2 : 4;
    return bits % one_in == 0 ? millisecond_ns + (bits >> 8) % ((part == 0 ? 19 : 4) * millisecond_ns) : 0;
}

Ref<HeldBatch> Intake::start_batch(Call call, uint64_t number) {
    Ref<HeldBatch> batch = state_.batch_pool.take();
    batch->call = call;
    batch->number = number;
    return batch;
}

void Intake::add_uses(HeldBatch& held, const Batch& batch) {
    const auto add = [&](std::vector<HeldBatch::Use>& uses, std::span<const SemaphoreOp> ops,
                         const VkSemaphoreSubmitInfo* infos) {
        uses.reserve(ops.size());  // Borrowed chains point into it.
        for (size_t i = 0; i < ops.size(); ++i) {
            HeldBatch::Use& use =
                uses.emplace_back(HeldBatch::Use{state_.semaphores.find(ops[i].handle), ops[i], nullptr});
            if (infos && infos[i].pNext && !use.timeline()) held.copy_chain(infos[i].pNext, &use.chain);
        }
    };
    const VkSubmitInfo2* info2 = held.call == Call::submit2 ? &batch.as<VkSubmitInfo2>() : nullptr;
    add(held.waits, batch.waits, info2 ? info2->pWaitSemaphoreInfos : nullptr);
    add(held.signals, batch.signals, info2 ? info2->pSignalSemaphoreInfos : nullptr);
}

void Intake::push(Queue& queue, Ref<HeldBatch> batch) {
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
            wait.op.value = pair_wait(*wait.semaphore);
        }
    }
    for (const HeldBatch::Use& signal : batch->signals) {
        ++signal.semaphore->held_signals;
        ++signal.semaphore->signals_submitted;
    }
    // With nothing to wait for, delays run side by side from now, so a long stream is not slowed by their sum.
    if (batch->delay_ns > 0 && batch->waits.empty()) batch->due.emplace(batch->delay_ns);
    queue.held.push_back(std::move(batch));
}

void Intake::append_batch(Queue& queue, Call call, const Batch& batch, uint64_t number, Fence* marking_fence) {
    Ref<HeldBatch> held = start_batch(call, number);
    held->copy_work(batch);
    add_uses(*held, batch);
    held->delay_ns = delay_ns(queue, number, 0);

    const bool sparse = call == Call::bind_sparse;
    const uint64_t signal_delay = sparse ? 0 : delay_ns(queue, number, 1);
    const bool ends_apart = signal_delay > 0 || (state_.traits.unreliable_fences && batch.command_buffer_count > 1);
    Ref<HeldBatch> ending = held;
    if (ends_apart && (marking_fence || held->signals_timeline()) && held->borrowed.empty()) {
        ending = start_batch(call, number);
        std::ranges::copy_if(held->signals, std::back_inserter(ending->signals), &HeldBatch::Use::timeline);
        std::erase_if(held->signals, [](const HeldBatch::Use& signal) { return signal.timeline(); });
        ending->delay_ns = signal_delay + (held->waits.empty() ? held->delay_ns : 0);
        push(queue, std::move(held));
    }
    ending->fence = marking_fence;
    ending->fence_marks = marking_fence != nullptr;
    ending->needs_marker = sparse;
    push(queue, std::move(ending));
}

VkResult Intake::append(Queue& queue, const Submission& submission, Fence* fence) {
    const std::span<const Batch> batches = submission.batches;
    const size_t size_before = queue.held.size();
    const bool marks = fence && Releaser::can_mark(*fence);
    // The fence of a sparse call covers that call's batches alone, and they go down one by one.
    const bool follows_binds = submission.call == Call::bind_sparse && batches.size() > 1;
    const bool fence_apart = fence && (!marks || follows_binds || batches.empty());
    VkResult result = VK_SUCCESS;
    try {
        uint64_t number = queue.batch_count;
        for (const Batch& batch : batches) {
            const bool carries_fence = &batch == &batches.back() && !fence_apart;
            append_batch(queue, submission.call, batch, ++number, carries_fence ? fence : nullptr);
        }
        if (fence_apart) {
            Ref<HeldBatch> carrier = start_batch(submission.call, batches.empty() ? ++number : number);
            carrier->fence = fence;
            carrier->fence_marks = marks && !follows_binds;
            carrier->follows_binds = submission.call == Call::bind_sparse && !batches.empty();
            carrier->fence_trails =
                !batches.empty() && (carrier->follows_binds || queue.held.back()->signals_timeline());
            push(queue, std::move(carrier));
        }
        // Once one batch of a call is in the driver, a failure can only be told as a lost device.
        constexpr size_t most_reserved = 64;
        const size_t appended = queue.held.size() - size_before;
        if (size_before == 0 && appended > 1)
            result = state_.recycler.reserve_fences(std::min(appended, most_reserved));
        if (result == VK_SUCCESS) queue.batch_count = number;
    } catch (const std::bad_alloc&) {
        result = VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    if (result != VK_SUCCESS) take_back(queue, size_before);
    return result;
}

void Intake::take_back(Queue& queue, size_t size) noexcept {
    while (queue.held.size() > size) {
        const Ref<HeldBatch> batch = queue.held.pop_back();
        Releaser::let_go(*batch);
        for (const HeldBatch::Use& signal : batch->signals) --signal.semaphore->signals_submitted;
        for (const HeldBatch::Use& wait : batch->waits) {
            if (!wait.timeline() && wait.op.value != 0) --wait.semaphore->waits_paired;
        }
    }
}

void Intake::append_consumer(Queue& queue, Semaphore& binary, uint64_t signal_count) {
    Ref<HeldBatch> batch = start_batch(Call::submit, queue.batch_count);
    batch->waits.push_back({&binary, {binary.handle, signal_count, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, 0}, nullptr});
    queue.held.push_back(std::move(batch));
}

void Intake::prepend_marker(Queue& queue) {
    Ref<HeldBatch> batch = start_batch(Call::submit, queue.batch_count);
    batch->needs_marker = true;
    queue.held.push_front(std::move(batch));
}

}  // namespace signalbox::emulation
