#include "emulation/planner.h"

#include <algorithm>

namespace signalbox::emulation {
namespace {

using Action = Plan::Action;

constexpr size_t most_spares = 16;
constexpr uint64_t young_signals = 8;  // Until a timeline has had so many, any queue may be about to wait for it.

bool has_signal(const HeldBatch::Use& wait) {
    if (!wait.timeline()) return wait.behind_signal || wait.signal_released();
    return wait.semaphore->counter >= wait.op.value || wait.semaphore->signal_reaching(wait.op.value);
}

// A call has one fence, which shows its end alone, and the binds in a call finish in any order.
bool can_join(const Plan& plan, const HeldBatch& batch) {
    const HeldBatch& last = *plan.steps.back().batch;
    if (last.ends_call || last.signals_timeline()) return false;
    if (batch.fence && !batch.needs_marker) return plan.links.empty();
    return !batch.sparse() || !batch.signals_timeline();
}

}  // namespace

size_t Planner::spares_lacking(const Marker& marker, size_t at_least) const {
    if (state_.traits.physical_device_count > 1) return 0;
    const size_t other_queues = state_.queues.size() - 1;
    size_t wanted = 0;
    for (const Marker::Signal& signal : marker.signals) {
        const bool young = signal.timeline->signals_released <= young_signals;
        wanted =
            std::max({wanted, signal.timeline->most_takers, young ? other_queues : std::min(at_least, other_queues)});
    }
    wanted = std::min(wanted, most_spares);
    return wanted - std::min(wanted, marker.offered);
}

// Once more work lies behind a marker, no edge can leave from it, so this is the last chance to provide some.
bool Planner::plan_spares(Queue& queue, size_t at_least) {
    const Ref<Marker> exposed = queue.exposed();
    const size_t spares = exposed ? spares_lacking(*exposed, at_least) : 0;
    if (spares == 0 || completion_.poll(*exposed)) return false;
    queue.plan.producer = exposed;
    queue.plan.spares = spares;
    return true;
}

// A call of its own is too dear for a mere guess.
bool Planner::plan_parting_offer(Queue& queue) {
    return plan_spares(queue, 0);
}

Action Planner::hold_for(Marker& marker) {
    completion_.watch(marker);
    return Action::await_time;
}

Action Planner::route_across(Queue& queue, Marker& producer, HeldBatch::Use& wait) {
    Plan& plan = queue.plan;
    size_t taken = 0;
    for (Plan::Link& link : plan.links) {
        if (link.producer != &producer) continue;
        ++taken;
        if (link.step != plan.steps.size()) continue;
        link.stages |= wait.op.stages;
        return Action::send;
    }
    if (!std::exchange(wait.counted, true)) {
        wait.semaphore->most_takers = std::max(wait.semaphore->most_takers, ++producer.takers);
    }
    if (taken < producer.spares.size()) {
        plan.links.push_back({plan.steps.size(), &producer, wait.op.stages});
        return Action::send;
    }
    // The end of a claim has this planned again.
    const Queue& source = *producer.track->queue;
    if (source.exposed() != &producer || source.claim != Claim::none) return hold_for(producer);
    plan.producer = &producer;
    plan.spares = std::max<size_t>(spares_lacking(producer, 1), 1);
    return Action::offer;
}

// `send` means that this wait does not stand in the way.
Action Planner::route(Queue& queue, const HeldBatch& batch, HeldBatch::Use& wait, bool urgent,
                      VkPipelineStageFlags2& barrier) {
    const uint64_t value = wait.op.value;
    const Semaphore::Signal* signal = wait.semaphore->signal_reaching(value);
    if (!signal || wait.semaphore->counter >= value) return Action::send;
    const bool exact = signal->lowest <= value;
    const Ref<Marker> producer = signal->marker;
    const Queue& source = *producer->track->queue;
    // Nothing that is submitted later is ordered after a sparse bind, or after another physical device's work.
    const bool reachable = producer->track->in_order && state_.traits.physical_device_count == 1;
    const bool inherits_waits = reachable && !batch.sparse();

    const Plan& plan = queue.plan;
    const auto covers = [&](const Waited& waited) { return waited.covers(*producer, wait.op.stages); };
    const auto link_covers = [&](const Plan::Link& link) {
        return link.producer->track == producer->track && covers({link.producer->serial, link.stages});
    };
    if (inherits_waits && (covers(&source == &queue ? plan.waited_on_itself : queue.waited[source.index]) ||
                           std::ranges::any_of(plan.links, link_covers))) {
        return Action::send;
    }
    if (completion_.poll(*producer)) return Action::send;
    if (inherits_waits && &source == &queue) {
        barrier |= wait.op.stages;
        return Action::send;
    }
    // A lower signal may yet come from the host. The higher one could be waiting for another process, and that
    // process for this batch.
    if (!reachable || !(exact || (urgent && !state_.shares_semaphores))) return hold_for(*producer);
    return route_across(queue, *producer, wait);
}

// Adds the batch to the plan if it returns `send`.
Action Planner::add_step(Queue& queue, HeldBatch& batch, bool urgent) {
    if (!std::ranges::all_of(batch.waits, has_signal)) return Action::await_signal;
    Plan& plan = queue.plan;
    const size_t links_before = plan.links.size();
    VkPipelineStageFlags2 barrier = 0;
    Action action = Action::send;
    for (HeldBatch::Use& wait : batch.waits) {
        if (action == Action::send && wait.timeline()) action = route(queue, batch, wait, urgent, barrier);
    }
    // The fence of a sparse call covers the binds that have gone down in earlier driver calls.
    const HeldBatch& first = plan.steps.empty() ? batch : *plan.steps.front().batch;
    if (action == Action::send && batch.sparse() && batch.fence && !first.starts_call) {
        completion_.poll(queue.binds);
        if (!queue.binds.markers.empty()) action = hold_for(*queue.binds.markers.front());
    }
    if (action == Action::send && shaker_ && shaker_->delays(batch)) action = Action::await_time;
    if (action != Action::send) {
        plan.links.resize(links_before);
        return action;
    }
    if (barrier != 0) plan.waited_on_itself.add(queue.submits.last_serial, barrier);
    plan.barrier_owed |= barrier;
    plan.steps.push_back({&batch, batch.command_buffer_count > 0 ? std::exchange(plan.barrier_owed, 0) : 0});
    return action;
}

Action Planner::plan(Queue& queue, bool urgent) {
    Plan& plan = queue.plan;
    plan.waited_on_itself = queue.waited[queue.index];
    plan.barrier_owed = queue.barrier_owed;

    HeldBatch& first = *queue.held.front();
    if (const Action action = add_step(queue, first, urgent); action != Action::send) return action;
    if (plan.links.empty() && first.only_orders() && (!queue.unmarked_work || first.signals.empty())) {
        return Action::skip;
    }
    for (size_t next = 1; next < queue.held.size() && can_join(plan, *queue.held[next]); ++next) {
        const Action action = add_step(queue, *queue.held[next], urgent);
        if (action == Action::offer) return action;
        if (action != Action::send) break;
    }

    const HeldBatch& last = *plan.steps.back().batch;
    const bool fence_taken = last.fence && !last.needs_marker;
    plan.marks = !fence_taken && (last.needs_marker || last.sparse() || last.signals_timeline() || !plan.links.empty());
    if (first.sparse()) return plan_parting_offer(queue) ? Action::offer : Action::send;
    plan_spares(queue, 1);
    return Action::send;
}

}  // namespace signalbox::emulation
