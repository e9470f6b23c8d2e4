#include "emulation/sender.h"

#include <algorithm>

#include "emulation/intake.h"

namespace signalbox::emulation {
namespace {

using Op = DriverCall::Op;

// Where a milestone's free relays belong. It may have finished while the lock was not held.
Relays& home_of_relays(Milestone& milestone) SIGNALBOX_REQUIRES(state_mutex) {
    return milestone.done ? milestone.list->queue->unused_relays : milestone.relays;
}

DriverCall::Ops ops_of(Arena& scratch, const Relays& relays, VkPipelineStageFlags2 stages) {
    const std::span<Op> ops = scratch.array<Op>(relays.size());
    const Relays::Relay* relay = relays.first();
    for (Op& op : ops) op = {{std::exchange(relay, relay->next)->semaphore, 0, stages, 0}, nullptr};
    return ops;
}

size_t copy_binary_ops(const std::vector<QueuedBatch::Use>& uses, std::span<Op> ops) SIGNALBOX_REQUIRES(state_mutex) {
    size_t count = 0;
    for (const QueuedBatch::Use& use : uses) {
        if (!use.timeline() && use.semaphore->handle) ops[count++] = {use.op, use.chain};
    }
    return count;
}

}  // namespace

// The relays that a driver call signals or waits for. They go back where they were unless the driver accepts it.
class Sender::MovedRelays {
public:
    MovedRelays(Recycler& recycler, Plan& plan) : recycler_(recycler), plan_(plan) {}
    MovedRelays(const MovedRelays&) = delete;
    MovedRelays& operator=(const MovedRelays&) = delete;
    ~MovedRelays() {
        assume_state_locked();
        recycler_.give_back_relays(fresh_);
        if (!unused_.empty()) plan_.producer->list->queue->unused_relays.take_all(unused_);
        for (Plan::RelayWait& wait : plan_.relay_waits) {
            if (wait.relay) home_of_relays(*wait.producer).push(std::exchange(wait.relay, nullptr));
        }
    }

    // Adds the batch that signals new relays. It comes after the producer's fence, so no consumer is ever seen to run
    // while the timeline that it waited for is behind. It also waits, at no stage, for the queue's unused relays, which
    // unsignals them.
    VkResult add_signals(DriverCall& call, Arena& scratch) SIGNALBOX_REQUIRES(state_mutex) {
        if (plan_.new_relays == 0) return VK_SUCCESS;
        if (const VkResult result = recycler_.take_relays(plan_.new_relays, fresh_)) return result;
        unused_.take_all(plan_.producer->list->queue->unused_relays);
        call.add(nullptr, ops_of(scratch, unused_, VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT),
                 ops_of(scratch, fresh_, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT), VK_NULL_HANDLE);
        return VK_SUCCESS;
    }

    void commit_signals() noexcept SIGNALBOX_REQUIRES(state_mutex) {
        if (plan_.new_relays == 0) return;
        plan_.producer->relays_signalled += fresh_.size();
        home_of_relays(*plan_.producer).take_all(fresh_);
        plan_.producer->list->queue->consumed_relays.take_all(unused_);
    }

private:
    Recycler& recycler_;
    Plan& plan_;
    Relays fresh_;
    Relays unused_;
};

VkResult Sender::make(StateLock& lock, Queue& queue, const DriverCall& call, VkFence fence) {
    queue.user = QueueUser::layer;
    const VkResult result =
        lock.unlocked([&] { return call.make(state_.vk, *state_.fence_calls, queue.handle, fence); });
    queue.user = QueueUser::none;
    state_.announce_change();
    return state_.noting_loss(result);
}

VkResult Sender::signal_relays(StateLock& lock, Queue& queue) {
    Queue& source = *queue.plan.producer->list->queue;
    source.scratch.reset();
    DriverCall call(source.scratch, Call::submit, 1);
    MovedRelays relays(state_.recycler, queue.plan);
    if (const VkResult result = relays.add_signals(call, source.scratch)) return result;

    // The waiting queue is taken too, so that no other thread plans for it or submits ahead of its batch.
    queue.user = QueueUser::layer;
    const VkResult result = make(lock, source, call, VK_NULL_HANDLE);
    queue.user = QueueUser::none;
    if (result == VK_SUCCESS) relays.commit_signals();
    return result;
}

// The batch's signals are added to the milestone before it, or made at once if the queue has finished everything.
void Sender::skip(Queue& queue) {
    completion_.poll_now_and_then(queue.submits);
    Milestone* milestone = queue.milestone_at_end();
    if (milestone) make_room(milestone->signals, queue.backlog.front()->signals.size());
    commit(queue, milestone);
}

VkResult Sender::add_batches(Queue& queue, DriverCall& call) {
    Plan& plan = queue.plan;
    auto wait = plan.relay_waits.begin();
    for (size_t index = 0; index < plan.batches.size(); ++index) {
        const auto [batch, barrier_stages] = plan.batches[index];
        std::span<Op> signals = queue.scratch.array<Op>(batch->signals.size());
        signals = signals.first(copy_binary_ops(batch->signals, signals));
        const std::span<Op> waits = queue.scratch.array<Op>(batch->waits.size());
        size_t count = copy_binary_ops(batch->waits, waits);
        for (; wait != plan.relay_waits.end() && wait->batch == index; ++wait) {
            if (wait->producer->done) continue;  // A poll since the planning has seen it finish.
            wait->relay = wait->producer->relays.pop();
            waits[count++] = {{wait->relay->semaphore, 0, wait->stages, 0}, nullptr};
        }

        VkCommandBuffer barrier = VK_NULL_HANDLE;
        if (barrier_stages != 0) {
            const QueueTraits& traits = state_.traits.queues[queue.index];
            if (const VkResult result =
                    queue.barriers.get(state_.vk, state_.allocator, traits, barrier_stages, barrier))
                return result;
        }
        // Inside the batch, the barrier would extend the batch's other waits to its own stages, and would share the
        // batch's protection or device mask. So it then gets a batch of its own.
        if (barrier && (count > 0 || batch->chain || batch->flags != 0)) {
            call.add(nullptr, {}, {}, std::exchange(barrier, nullptr));
        }
        call.add(batch, waits.first(count), signals, barrier);
    }
    return VK_SUCCESS;
}

// All that commit() needs is allocated first, so that nothing can fail after the driver has accepted the call.
VkResult Sender::send(StateLock& lock, Queue& queue) {
    Plan& plan = queue.plan;
    const QueuedBatch& last = *plan.batches.back().batch;
    const Ref<Fence> fence = last.fence && last.fence->handle() ? last.fence : nullptr;
    Ref<Milestone> milestone;
    if (plan.has_milestone) {
        MilestoneList& list = last.sparse() ? queue.binds : queue.submits;
        if (const VkResult result = completion_.prepare(list, fence.get(), milestone)) return result;
        // At least one, or a pooled milestone would allocate again when it first serves a batch that signals.
        make_room(milestone->signals, std::max<size_t>(last.signals.size(), 1));
    }
    queue.scratch.reset();
    DriverCall call(queue.scratch, last.call, 2 * plan.batches.size() + 1);
    MovedRelays relays(state_.recycler, plan);
    if (const VkResult result = relays.add_signals(call, queue.scratch)) return result;
    if (const VkResult result = add_batches(queue, call)) return result;

    if (fence) ++fence->calls_using;
    const VkResult result = make(lock, queue, call,
                                 milestone ? milestone->fence()
                                 : fence   ? fence->handle()
                                           : VK_NULL_HANDLE);
    if (fence) state_.end_call_with(*fence);
    if (result != VK_SUCCESS) return result;

    relays.commit_signals();
    queue.work_after_milestone = last.sparse() || !milestone;
    if (milestone) completion_.add(milestone);
    if (fence && !milestone) fence->send();
    if (state_.status_habit().blocks() && !last.sparse()) pass_on_predecessors(queue, milestone.get(), fence.get());
    commit(queue, milestone.get());
    return VK_SUCCESS;
}

// Whatever the call signals comes after the queue's earlier milestones, and after those that its waits come after.
void Sender::pass_on_predecessors(Queue& queue, Milestone* milestone, Fence* fence) noexcept {
    const Plan& plan = queue.plan;
    Predecessors& before = queue.predecessors;
    auto relay_wait = plan.relay_waits.begin();
    for (size_t index = 0; index < plan.batches.size(); ++index) {
        const QueuedBatch& batch = *plan.batches[index].batch;
        for (; relay_wait != plan.relay_waits.end() && relay_wait->batch == index; ++relay_wait) {
            before.add(relay_wait->producer->predecessors);
            before.add(relay_wait->producer->list->queue->index, relay_wait->producer->serial);
        }
        for (const QueuedBatch::Use& wait : batch.waits) {
            if (!wait.timeline() && wait.op.value != 0) before.add(wait.semaphore->predecessors);
        }
        if (milestone && index + 1 == plan.batches.size()) before.add(queue.index, milestone->serial);
        for (const QueuedBatch::Use& signal : batch.signals) {
            if (!signal.timeline()) signal.semaphore->predecessors.assign(before);
        }
    }
    if (milestone) milestone->predecessors.assign(before);
    if (fence && !milestone) fence->predecessors.assign(before);
}

// `milestone` finishes with the plan's last batch. If that signals a timeline, null means that it has finished.
void Sender::commit(Queue& queue, Milestone* milestone) noexcept {
    Plan& plan = queue.plan;
    queue.waited[queue.index] = plan.waited_on_itself;
    queue.barrier_owed = plan.barrier_owed;
    for (Plan::RelayWait& wait : plan.relay_waits) {
        if (!wait.relay) continue;
        milestone->consumed_relays.push(std::exchange(wait.relay, nullptr));
        if (milestone->list->in_order) {
            queue.waited[wait.producer->list->queue->index].add(wait.producer->serial, wait.stages);
        }
    }
    for (const Plan::PlannedBatch& planned : plan.batches) {
        for (const QueuedBatch::Use& signal : planned.batch->signals) {
            ++signal.semaphore->signals_sent;
            if (!signal.timeline()) continue;
            if (milestone) {
                Completion::attach(*milestone, *signal.semaphore, signal.op.value);
            } else {
                signal.semaphore->reach(signal.op.value);
            }
        }
        Intake::leave_backlog(*queue.backlog.pop_front());
    }
}

}  // namespace signalbox::emulation
