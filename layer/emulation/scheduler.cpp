#include "emulation/scheduler.h"

#include <algorithm>

#include "emulation/findings.h"
#include "emulation/intake.h"

namespace signalbox::emulation {

using Action = Plan::Action;

VkResult Scheduler::carry_out(StateLock& lock, Queue& queue, Action action) {
    queue.deferred = action == Action::defer;
    if (action == Action::skip) {  // It needs no queue, so not even a present that blocks keeps it back.
        sender_.skip(queue);
        return VK_SUCCESS;
    }
    if (action == Action::hold || action == Action::defer || queue.user != QueueUser::none) {
        return VK_NOT_READY;
    }
    return action == Action::signal_relays ? sender_.signal_relays(lock, queue) : sender_.send(lock, queue);
}

VkResult Scheduler::advance(StateLock& lock, Queue& queue) noexcept {
    if (queue.backlog.empty() || queue.user == QueueUser::layer || state_.lost || state_.stopping) return VK_NOT_READY;
    for (bool relayed = false;; relayed = true) {
        Action action = Action::send;
        VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
        try {
            action = planner_.plan(queue, urgent_ > 0);
            result = carry_out(lock, queue, action);
        } catch (const std::bad_alloc&) {
            // `result` says so already.
        }
        queue.plan.clear();
        if (result == VK_SUCCESS && action == Action::signal_relays) continue;
        if (result == VK_SUCCESS) queue.refusals = 0;
        // Signalling relays kept other threads from two queues, so the caller has to look at both again.
        return relayed && result == VK_NOT_READY ? VK_SUCCESS : result;
    }
}

// Each round makes one call for each queue. A consumer is then sent while its producer's milestone is still at the end
// of its queue, where a relay can be added.
void Scheduler::send_ready(StateLock& lock) noexcept {
    for (bool progress = true; progress;) {
        progress = false;
        for (Queue& queue : state_.queues) {
            if (queue.backlog.empty() || LeaveToCallDown::revoked()) continue;
            const VkResult result = advance(lock, queue);
            progress |= result != VK_NOT_READY;
            if (result < VK_SUCCESS) retry_or_lose_device(lock, queue, result);
        }
    }
    state_.announce_change();
}

// The driver has refused a batch whose submit has already returned success. The application cannot repeat that call, so
// the layer does.
void Scheduler::retry_or_lose_device(StateLock& lock, Queue& queue, VkResult result) noexcept {
    if (state_.lost) return;
    constexpr uint32_t most_attempts = 10;
    const bool no_memory = result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY;
    if (no_memory && ++queue.refusals < most_attempts) {
        const std::chrono::milliseconds pause(queue.refusals - 1);
        queue.deferred = true;
        lock.unlocked([&] { std::this_thread::sleep_for(pause); });
        return;
    }
    state_.loss_grace.emplace(second_ns);
    state_.mark_lost();
    report_failed_submit(state_, lock, queue, result);
}

// Without relays a consumer is merely deferred, so a failure here is no reason to fail the present.
void Scheduler::signal_relays_before_present(StateLock& lock, Queue& queue) noexcept {
    wait_until_free(lock, queue);
    try {
        if (planner_.plan_relay_call(queue)) sender_.signal_relays(lock, queue);
    } catch (const std::bad_alloc&) {
        // As above.
    }
    queue.plan.clear();
}

void Scheduler::begin_application_call(StateLock& lock, Queue& queue) {
    if (queue.internally_synchronized) return;
    wait_until_free(lock, queue);
    queue.user = QueueUser::application;
}

void Scheduler::end_application_call(Queue& queue) {
    if (!queue.internally_synchronized) queue.user = QueueUser::none;
}

bool Scheduler::moving() const {
    return std::ranges::any_of(state_.queues,
                               [](const Queue& queue) SIGNALBOX_REQUIRES(state_mutex) { return moving(queue); });
}

void Scheduler::check_after_timeout(StateLock& lock) {
    completion_.check_for_loss();
    send_if_exiting(lock);
}

void Scheduler::wait_for_change(StateLock& lock, uint64_t timeout) {
    ++state_.change_waiters;
    const bool quiet = lock.sleep_on(state_.changed, sleep_limit(timeout));
    --state_.change_waiters;
    if (quiet) check_after_timeout(lock);
}

size_t Scheduler::drop_backlogs(StateLock& lock) noexcept {
    size_t dropped = 0;
    for (Queue& queue : state_.queues) {
        // A thread that is sending still needs the first batches, and its driver call may never return.
        const Deadline patience(second_ns);
        while (!queue.backlog.empty() && queue.user == QueueUser::layer && !patience.passed())
            wait_for_change(lock, patience.remaining_ns());
        if (queue.user == QueueUser::layer) continue;
        for (uint64_t number = 0; !queue.backlog.empty();) {
            const Ref<QueuedBatch> batch = queue.backlog.pop_front();
            Intake::leave_backlog(*batch);
            if (batch->fence) batch->fence->dequeue();
            if (batch->number > number) ++dropped;
            number = std::max(number, batch->number);
        }
    }
    state_.announce_change();
    return dropped;
}

}  // namespace signalbox::emulation
