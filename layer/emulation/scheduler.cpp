#include "emulation/scheduler.h"

#include <algorithm>

#include "emulation/findings.h"
#include "emulation/intake.h"

namespace signalbox::emulation {

using Action = Plan::Action;

VkResult Scheduler::carry_out(Lock& lock, Queue& queue, Action action) {
    queue.timed = action == Action::await_time;
    if (action == Action::skip) {  // Needs no driver, so not even a present that blocks is in its way.
        releaser_.skip(queue);
        return VK_SUCCESS;
    }
    if (action == Action::await_signal || action == Action::await_time || queue.claim != Claim::none) {
        return VK_NOT_READY;
    }
    return action == Action::offer ? releaser_.offer(lock, queue) : releaser_.send(lock, queue);
}

VkResult Scheduler::advance(Lock& lock, Queue& queue) noexcept {
    if (queue.held.empty() || queue.claim == Claim::sending || state_.lost || state_.stopping) return VK_NOT_READY;
    for (bool offered = false;; offered = true) {
        Action action = Action::send;
        VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
        try {
            action = planner_.plan(queue, urgent_ > 0);
            result = carry_out(lock, queue, action);
        } catch (const std::bad_alloc&) {
            // The result says so.
        }
        queue.plan.clear();
        if (result == VK_SUCCESS && action == Action::offer) continue;
        if (result == VK_SUCCESS) queue.refusals = 0;
        // The offer had two queues claimed, so the caller has to look at them again.
        return offered && result == VK_NOT_READY ? VK_SUCCESS : result;
    }
}

// One call a queue in each round, so that a consumer goes while its producer is still the last on its queue.
void Scheduler::pump(Lock& lock) noexcept {
    for (bool progress = true; progress;) {
        progress = false;
        for (Queue& queue : state_.queues) {
            if (queue.held.empty() || LeaveToCallDown::revoked()) continue;
            const VkResult result = advance(lock, queue);
            progress |= result != VK_NOT_READY;
            if (result < VK_SUCCESS) fail_late(lock, queue, result);
        }
    }
    state_.announce_change();
}

// The application cannot repeat a call that has already succeeded, so the layer does.
void Scheduler::fail_late(Lock& lock, Queue& queue, VkResult result) noexcept {
    if (state_.lost) return;
    constexpr uint32_t most_attempts = 10;
    const bool no_memory = result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY;
    if (no_memory && ++queue.refusals < most_attempts) {
        const std::chrono::milliseconds pause(queue.refusals - 1);
        queue.timed = true;
        lock.unlock();
        std::this_thread::sleep_for(pause);
        lock.lock();
        return;
    }
    state_.loss_grace.emplace(second_ns);
    state_.mark_lost();
    report_failed_submit(state_, lock, queue, result);
}

// Without them a consumer is merely held for longer, so a failure is no reason to fail the present.
void Scheduler::offer_before_present(Lock& lock, Queue& queue) noexcept {
    wait_unclaimed(lock, queue);
    try {
        if (planner_.plan_parting_offer(queue)) releaser_.offer(lock, queue);
    } catch (const std::bad_alloc&) {
        // As above.
    }
    queue.plan.clear();
}

void Scheduler::lend(Lock& lock, Queue& queue) {
    if (queue.internally_synchronized) return;
    wait_unclaimed(lock, queue);
    queue.claim = Claim::lent;
}

void Scheduler::end_loan(Queue& queue) {
    if (!queue.internally_synchronized) queue.claim = Claim::none;
}

bool Scheduler::moving() const {
    return std::ranges::any_of(state_.queues, [](const Queue& queue) { return moving(queue); });
}

void Scheduler::look_around(Lock& lock) {
    completion_.probe_for_loss();
    stand_in(lock);
}

void Scheduler::wait_for_change(Lock& lock, uint64_t timeout) {
    ++state_.change_waiters;
    const bool quiet = sleep_on(state_.changed, lock, nap(timeout));
    --state_.change_waiters;
    if (quiet) look_around(lock);
}

size_t Scheduler::drop_held(Lock& lock) noexcept {
    size_t dropped = 0;
    for (Queue& queue : state_.queues) {
        // A sender still needs the first batches, and may never come back.
        const Deadline patience(second_ns);
        while (!queue.held.empty() && queue.claim == Claim::sending && !patience.passed())
            wait_for_change(lock, patience.remaining_ns());
        if (queue.claim == Claim::sending) continue;
        for (uint64_t number = 0; !queue.held.empty();) {
            const Ref<HeldBatch> batch = queue.held.pop_front();
            Intake::let_go(*batch);
            if (batch->fence) batch->fence->unhold();
            if (batch->number > number) ++dropped;
            number = std::max(number, batch->number);
        }
    }
    state_.announce_change();
    return dropped;
}

}  // namespace signalbox::emulation
