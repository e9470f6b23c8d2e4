#include "emulation/planner.h"

#include <algorithm>

namespace signalbox::emulation {
namespace {

using Action = Plan::Action;

// For one milestone. A consumer that finds none left is deferred until the milestone has finished.
constexpr size_t most_relays = 16;
// Until a timeline has had so many signals, the layer cannot tell which queues wait for it, and provides for them all.
constexpr uint64_t young_signals = 8;

bool has_signal(const QueuedBatch::Use& wait) SIGNALBOX_REQUIRES(state_mutex) {
    if (!wait.timeline()) return wait.behind_signal || wait.signal_sent();
    return wait.semaphore->counter >= wait.op.value || wait.semaphore->signal_reaching(wait.op.value);
}

// Whether a batch may share the driver call of those already planned. A call has one fence, which tells only of its
// end, so a timeline signal ends the call. The binds of one call finish in any order, so one that signals goes alone.
bool can_join(const Plan& plan, const QueuedBatch& batch) {
    const QueuedBatch& last = *plan.batches.back().batch;
    if (last.ends_call || last.signals_timeline()) return false;
    if (batch.fence && !batch.needs_milestone) return plan.relay_waits.empty();
    return !batch.sparse() || !batch.signals_timeline();
}

}  // namespace

size_t Planner::relays_lacking(const Milestone& milestone, size_t at_least) const {
    if (state_.traits.physical_device_count > 1) return 0;
    const size_t other_queues = state_.queues.size() - 1;
    size_t wanted = 0;
    for (const Milestone::Signal& signal : milestone.signals) {
        const bool young = signal.timeline->signals_sent <= young_signals;
        wanted = std::max(
            {wanted, signal.timeline->most_consumers, young ? other_queues : std::min(at_least, other_queues)});
    }
    wanted = std::min(wanted, most_relays);
    return wanted - std::min(wanted, milestone.relays_signalled);
}

// The queue is about to get more work. A relay that was signalled behind that work would wait for it too, so this is
// the last chance to signal relays for the queue's newest milestone.
bool Planner::plan_relays(Queue& queue, size_t at_least) {
    const Ref<Milestone> newest = queue.milestone_at_end();
    const size_t lacking = newest ? relays_lacking(*newest, at_least) : 0;
    if (lacking == 0 || completion_.poll(*newest)) return false;
    queue.plan.producer = newest;
    queue.plan.new_relays = lacking;
    return true;
}

// An extra vkQueueSubmit costs too much to make for a relay that may never be waited for, so there is no minimum.
bool Planner::plan_relay_call(Queue& queue) {
    return plan_relays(queue, 0);
}

Action Planner::defer_until(Milestone& milestone) {
    Completion::watch(milestone);
    return Action::defer;
}

Action Planner::plan_relay_wait(Queue& queue, Milestone& producer, QueuedBatch::Use& wait) {
    Plan& plan = queue.plan;
    size_t taken = 0;
    for (Plan::RelayWait& planned : plan.relay_waits) {
        if (planned.producer != &producer) continue;
        ++taken;
        if (planned.batch != plan.batches.size()) continue;
        planned.stages |= wait.op.stages;
        return Action::send;
    }
    if (!std::exchange(wait.counted, true)) {
        wait.semaphore->most_consumers = std::max(wait.semaphore->most_consumers, ++producer.consumers);
    }
    if (taken < producer.relays.size()) {
        plan.relay_waits.push_back({plan.batches.size(), &producer, wait.op.stages});
        return Action::send;
    }
    // If the producer's queue is in use, this is planned again when that call ends.
    const Queue& source = *producer.list->queue;
    if (source.milestone_at_end() != &producer || source.user != QueueUser::none) return defer_until(producer);
    plan.producer = &producer;
    plan.new_relays = std::max<size_t>(relays_lacking(producer, 1), 1);
    return Action::signal_relays;
}

// Decides what one timeline wait becomes. `send` means that it does not keep its batch back.
Action Planner::plan_wait(Queue& queue, const QueuedBatch& batch, QueuedBatch::Use& wait, bool urgent,
                          VkPipelineStageFlags2& barrier) {
    const uint64_t value = wait.op.value;
    const Semaphore::Signal* signal = wait.semaphore->signal_reaching(value);
    if (!signal || wait.semaphore->counter >= value) return Action::send;
    const bool exact = signal->lowest <= value;
    const Ref<Milestone> producer = signal->milestone;
    const Queue& source = *producer->list->queue;
    // Nothing that is submitted later is ordered after a sparse bind, or after another physical device's work.
    const bool reachable = producer->list->in_order && state_.traits.physical_device_count == 1;
    const bool inherits_waits = reachable && !batch.sparse();

    const Plan& plan = queue.plan;
    const auto covers = [&](const EarlierWait& waited) { return waited.covers(*producer, wait.op.stages); };
    const auto relay_covers = [&](const Plan::RelayWait& planned) {
        return planned.producer->list == producer->list && covers({planned.producer->serial, planned.stages});
    };
    if (inherits_waits && (covers(&source == &queue ? plan.waited_on_itself : queue.waited[source.index]) ||
                           std::ranges::any_of(plan.relay_waits, relay_covers))) {
        return Action::send;
    }
    if (completion_.poll(*producer)) return Action::send;
    if (inherits_waits && &source == &queue) {
        barrier |= wait.op.stages;
        return Action::send;
    }
    // If the signal is higher than the wait needs, the host may yet signal the lower value, so the batch is not tied to
    // it. A blocked thread justifies that, unless the signal could be waiting for another process, and that process
    // for this batch.
    if (!reachable || !(exact || (urgent && !state_.shares_semaphores))) return defer_until(*producer);
    return plan_relay_wait(queue, *producer, wait);
}

// Adds the batch to the plan if it returns `send`.
Action Planner::add_batch(Queue& queue, QueuedBatch& batch, bool urgent) {
    if (!std::ranges::all_of(batch.waits, has_signal)) return Action::hold;
    Plan& plan = queue.plan;
    const size_t relay_waits_before = plan.relay_waits.size();
    VkPipelineStageFlags2 barrier = 0;
    Action action = Action::send;
    for (QueuedBatch::Use& wait : batch.waits) {
        if (action == Action::send && wait.timeline()) action = plan_wait(queue, batch, wait, urgent, barrier);
    }
    // The fence of a sparse call covers the binds that have been sent in earlier driver calls.
    const QueuedBatch& first = plan.batches.empty() ? batch : *plan.batches.front().batch;
    if (action == Action::send && batch.sparse() && batch.fence && !first.starts_call) {
        completion_.poll(queue.binds);
        if (!queue.binds.milestones.empty()) action = defer_until(*queue.binds.milestones.front());
    }
    if (action == Action::send && shaker_ && shaker_->delays(batch)) action = Action::defer;
    if (action != Action::send) {
        plan.relay_waits.resize(relay_waits_before);
        return action;
    }
    if (barrier != 0) plan.waited_on_itself.add(queue.submits.last_serial, barrier);
    plan.barrier_owed |= barrier;
    plan.batches.push_back({&batch, batch.command_buffer_count > 0 ? std::exchange(plan.barrier_owed, 0) : 0});
    return action;
}

Action Planner::plan(Queue& queue, bool urgent) {
    Plan& plan = queue.plan;
    plan.waited_on_itself = queue.waited[queue.index];
    plan.barrier_owed = queue.barrier_owed;

    QueuedBatch& first = *queue.backlog.front();
    if (const Action action = add_batch(queue, first, urgent); action != Action::send) return action;
    if (plan.relay_waits.empty() && first.has_only_timelines() &&
        (!queue.work_after_milestone || first.signals.empty())) {
        return Action::skip;
    }
    for (size_t next = 1; next < queue.backlog.size() && can_join(plan, *queue.backlog[next]); ++next) {
        const Action action = add_batch(queue, *queue.backlog[next], urgent);
        if (action == Action::signal_relays) return action;
        if (action != Action::send) break;
    }

    const QueuedBatch& last = *plan.batches.back().batch;
    const bool fence_taken = last.fence && !last.needs_milestone;
    plan.has_milestone =
        !fence_taken && (last.needs_milestone || last.sparse() || last.signals_timeline() || !plan.relay_waits.empty());
    if (first.sparse()) return plan_relay_call(queue) ? Action::signal_relays : Action::send;
    plan_relays(queue, 1);
    return Action::send;
}

}  // namespace signalbox::emulation
