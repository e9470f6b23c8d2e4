#include "emulation/scheduler.h"

#include <algorithm>

#include "api/names.h"
#include "os/threads.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox::emulation {
namespace {

ObjectRef queue_object(const Queue& queue) {
    return {VK_OBJECT_TYPE_QUEUE, handle_bits(queue.handle), {}};
}

std::string describe_batch(const Queue& queue, const HeldBatch& batch) {
    return concat(call_name(batch.call), ": VkQueue ", hex(handle_bits(queue.handle)), " submit #", batch.number);
}

}  // namespace

bool Scheduler::can_go(Queue& queue) {
    const Readiness readiness = releaser_.assess(queue, urgent_ > 0);
    HeldBatch& batch = *queue.held.front();
    if (readiness == Readiness::ready && batch.delay_ns > 0 && !batch.due) batch.due.emplace(batch.delay_ns);
    bool delayed = readiness == Readiness::ready && batch.due && !batch.due->passed();
    if (delayed || (readiness == Readiness::needs_time && queue.unwatched)) {
        if (!timer_.joinable()) timer_ = start_layer_thread("signalbox-timer", [this] { run_timer(); });
        timer_alarm_.notify_one();
        delayed &= timer_.joinable();
    }
    queue.timed = delayed || readiness == Readiness::needs_time;
    return readiness == Readiness::ready && !delayed;
}

// One batch a queue in each round, so that a consumer goes while its producer is still the last on its queue.
void Scheduler::pump(Lock& lock, Caller& caller) noexcept {
    for (bool progress = true; progress;) {
        progress = false;
        for (Queue& queue : state_.queues) {
            if (queue.held.empty() || queue.claimed || state_.lost || state_.stopping || !can_go(queue)) continue;
            const bool callers = queue.held.front() == caller.first;
            const VkResult result = releaser_.release(lock, queue);
            progress = true;
            if (callers) caller = {nullptr, result};
            if (result == VK_SUCCESS) continue;
            if (callers) return;
            fail_late(lock, queue, result);
        }
    }
    if (state_.queue_waiters > 0) state_.queues_changed.notify_all();
}

void Scheduler::pump(Lock& lock) noexcept {
    Caller nobody;
    pump(lock, nobody);
}

void Scheduler::fail_late(Lock& lock, const Queue& queue, VkResult result) noexcept {
    if (state_.lost) return;
    state_.loss_grace.emplace(second_ns);
    state_.mark_lost();
    try {
        report(lock, {"SIGNALBOX-emulation-submit-failed",
                      Severity::error,
                      concat(describe_batch(queue, *queue.held.front()), " was accepted, but the driver answered ",
                             result_name(result), " when the emulation passed it on. The call can no longer fail, ",
                             "so the device is lost: destroy it and create another."),
                      {queue_object(queue)}});
    } catch (const std::bad_alloc&) {
        // The application still learns of the loss from its next call.
    }
}

void Scheduler::report(Lock& lock, const Finding& finding) noexcept {
    lock.unlock();
    state_.reporter.report(finding);
    lock.lock();
}

VkResult Scheduler::submit(const Submission& submission) {
    Lock lock(state_.mutex);
    Queue& queue = state_.queues[submission.queue];
    wait_unclaimed(lock, queue);
    if (state_.lost) return lost_result(lock);

    Fence* fence = state_.fences.find(submission.fence());
    const Intake::Need need = intake_.examine(queue, submission);
    if (need == Intake::Need::refusal || (submission.fence() && !fence)) return VK_ERROR_VALIDATION_FAILED_EXT;
    if (need == Intake::Need::emulation) return hold(lock, queue, submission, fence);

    const VkResult result = releaser_.pass_through(lock, queue, submission, fence);
    if (result == VK_SUCCESS) intake_.count_passed(queue, submission);
    pump(lock);
    return result;
}

VkResult Scheduler::hold(Lock& lock, Queue& queue, const Submission& submission, Fence* fence) {
    const size_t size_before = queue.held.size();
    const uint64_t count_before = queue.batch_count;
    // Only a wrong program submits a fence that is in use. Its first use keeps it.
    if (fence && (fence->status == Fence::Status::held || fence->marker)) fence = nullptr;
    if (const VkResult result = state_.noting_loss(intake_.append(queue, submission, fence))) return result;
    if (queue.held.size() == size_before) return VK_SUCCESS;

    const Ref<Fence> held_fence = fence;
    const Fence::Status status_before = fence ? std::exchange(fence->status, Fence::Status::held) : Fence::Status{};
    if (fence) fence->held_alone = queue.held.back()->fence_trails;
    bool borrows = false;
    for (size_t i = size_before; i < queue.held.size(); ++i) borrows |= !queue.held[i]->borrowed.empty();

    const Ref<HeldBatch> first = queue.held[size_before];
    Caller caller{size_before == 0 ? first.get() : nullptr};
    if (caller.first || borrows) {
        urgent_ += borrows ? 1 : 0;
        pump(lock, caller);
        urgent_ -= borrows ? 1 : 0;
    }
    if (caller.result != VK_SUCCESS) {
        intake_.take_back(queue, 0);
        queue.batch_count = count_before;
        if (fence) state_.set_status(*fence, status_before);
        pump(lock);
        return caller.result;
    }
    if (borrows) end_borrowing(lock, queue, count_before + 1);
    return state_.lost ? lost_result(lock) : VK_SUCCESS;
}

// The application's structures are gone once the call returns.
void Scheduler::end_borrowing(Lock& lock, Queue& queue, uint64_t first_number) {
    // Better to keep the caller than to drop a structure, if only the layer is holding its batch.
    ++urgent_;
    while (!queue.held.empty() && (queue.timed || queue.claimed) && !state_.lost)
        wait_for_change(lock, Deadline::never);
    --urgent_;
    wait_unclaimed(lock, queue);

    Finding finding;
    for (size_t i = queue.held.size(); i > 0 && queue.held[i - 1]->number >= first_number; --i) {
        HeldBatch& batch = *queue.held[i - 1];
        try {
            for (const HeldBatch::Borrowed& structure : batch.borrowed) {
                finding = {"SIGNALBOX-emulation-unknown-structure",
                           Severity::error,
                           concat(finding.text, describe_batch(queue, batch), " has ",
                                  structure_type_name(structure.type), " in a pNext chain. "),
                           {queue_object(queue)}};
            }
        } catch (const std::bad_alloc&) {
            // The message is shorter; the structures must go all the same.
        }
        batch.drop_borrowed();
    }
    if (finding.text.empty()) return;
    try {
        finding.text +=
            "The emulation must hold that work back and does not know how to copy such a structure, so the driver "
            "will not get it. Submit the batch after the signals that it waits for, or leave the structure out.";
    } catch (const std::bad_alloc&) {
        // As above.
    }
    report(lock, finding);
}

void Scheduler::report_missing_signal(Lock& lock, const char* call, VkSemaphore binary, const char* outcome) noexcept {
    try {
        report(lock, {"SIGNALBOX-emulation-signal-missing",
                      Severity::error,
                      concat(call, ": the signal of VkSemaphore ", hex(handle_bits(binary)),
                             " is held behind a timeline value that nothing has signalled for a second, so ", outcome,
                             ". Submit every signal that a binary semaphore depends on before waiting for it."),
                      {{VK_OBJECT_TYPE_SEMAPHORE, handle_bits(binary), {}}}});
    } catch (const std::bad_alloc&) {
        // The outcome stands without its message.
    }
}

bool Scheduler::moving() const {
    return std::ranges::any_of(
        state_.queues, [](const Queue& queue) { return !queue.held.empty() && (queue.timed || queue.claimed); });
}

void Scheduler::wait_for_change(Lock& lock, uint64_t timeout) {
    ++state_.queue_waiters;
    const bool quiet = sleep_on(state_.queues_changed, lock, timeout);
    --state_.queue_waiters;
    if (quiet) completion_.probe_for_loss();
}

void Scheduler::wait_unclaimed(Lock& lock, const Queue& queue) {
    while (queue.claimed) wait_for_change(lock, Deadline::never);
}

void Scheduler::claim(Lock& lock, Queue& queue) {
    wait_unclaimed(lock, queue);
    queue.claimed = true;
}

void Scheduler::unclaim(Lock& lock, Queue& queue) {
    releaser_.unclaim(queue);
    pump(lock);
}

VkResult Scheduler::wait_idle(std::span<Queue> queues, bool whole_device) {
    Lock lock(state_.mutex);
    const auto occupied = [&](const Queue& queue) { return queue.claimed || (!queue.held.empty() && !state_.lost); };
    while (std::ranges::any_of(queues, occupied)) wait_for_change(lock, Deadline::never);
    if (state_.lost) lost_result(lock);
    while (std::ranges::any_of(queues, occupied)) wait_for_change(lock, Deadline::never);

    for (Queue& queue : queues) queue.claimed = true;
    lock.unlock();
    const DeviceDispatch& vk = state_.vk;
    const VkResult result = whole_device ? vk.DeviceWaitIdle(vk.device) : vk.QueueWaitIdle(queues[0].handle);
    lock.lock();
    for (Queue& queue : queues) {
        if (result == VK_SUCCESS) {
            completion_.retire_all(queue.submits);
            completion_.retire_all(queue.binds);
            queue.unmarked_work = queue.barrier_owed = false;
        }
        releaser_.unclaim(queue);
    }
    state_.noting_loss(result);
    pump(lock);
    return state_.lost ? VK_ERROR_DEVICE_LOST : result;
}

void Scheduler::replace_marker(Lock& lock, Queue& queue) noexcept {
    try {
        wait_unclaimed(lock, queue);
        intake_.prepend_marker(queue);
        pump(lock);
    } catch (const std::bad_alloc&) {
        // The queue's next marker or idle stands in.
    }
}

size_t Scheduler::drop_held(Lock& lock) noexcept {
    size_t dropped = 0;
    for (Queue& queue : state_.queues) {
        // A claimer that is releasing the first batch still needs it. One that is idling may never come back.
        const Deadline patience(second_ns);
        while (!queue.held.empty() && queue.claimed && !patience.passed())
            wait_for_change(lock, patience.remaining_ns());
        if (queue.held.empty() || queue.claimed) continue;
        dropped += queue.held.back()->number - queue.held.front()->number + 1;
        while (!queue.held.empty()) {
            const Ref<HeldBatch> batch = queue.held.pop_front();
            Releaser::let_go(*batch);
            if (batch->fence) batch->fence->status = Fence::Status::unsubmitted;
        }
    }
    state_.queues_changed.notify_all();
    return dropped;
}

VkResult Scheduler::lost_result(Lock& lock) {
    for (Queue& queue : state_.queues) {
        for (Track* track : {&queue.submits, &queue.binds}) {
            while (state_.loss_grace && !state_.loss_grace->passed() && !track->markers.empty() &&
                   completion_.await(lock, *track->markers.front(), state_.loss_grace->remaining_ns()) >= VK_SUCCESS) {
            }
        }
    }
    return VK_ERROR_DEVICE_LOST;
}

void Scheduler::run_timer() {
    Lock lock(state_.mutex);
    while (!state_.stopping) {
        uint64_t pause = Deadline::never;
        for (const Queue& queue : state_.queues) {
            if (queue.held.empty() || !queue.timed || queue.claimed || state_.lost) continue;
            const std::optional<Deadline>& due = queue.held.front()->due;
            const uint64_t remaining = due ? due->remaining_ns() : 0;
            pause = std::min(pause, remaining > 0 && !queue.unwatched ? remaining : millisecond_ns);
        }
        if (pause == Deadline::never) {
            timer_alarm_.wait(lock);
        } else if (sleep_on(timer_alarm_, lock, pause)) {
            pump(lock);
        }
    }
}

void Scheduler::stop(Lock& lock) {
    state_.stopping = true;
    if (!timer_.joinable()) return;
    timer_alarm_.notify_one();
    lock.unlock();
    timer_.join();
    lock.lock();
}

}  // namespace signalbox::emulation
