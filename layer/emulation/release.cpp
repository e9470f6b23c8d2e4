#include "emulation/release.h"

#include <algorithm>

#include "emulation/intake.h"

namespace signalbox::emulation {
namespace {

using Op = DriverCall::Op;

// Where a marker's spare belongs, now that time has passed.
Edges& home_of_spares(Marker& marker) {
    return marker.done ? marker.track->queue->unwanted : marker.spares;
}

DriverCall::Ops ops_of(Arena& scratch, const Edges& edges, VkPipelineStageFlags2 stages) {
    const std::span<Op> ops = scratch.array<Op>(edges.size());
    const Edges::Edge* edge = edges.first();
    for (Op& op : ops) op = {{std::exchange(edge, edge->next)->semaphore, 0, stages, 0}, nullptr};
    return ops;
}

size_t copy_binary_ops(const std::vector<HeldBatch::Use>& uses, std::span<Op> ops) {
    size_t count = 0;
    for (const HeldBatch::Use& use : uses) {
        if (!use.timeline() && use.semaphore->handle) ops[count++] = {use.op, use.chain};
    }
    return count;
}

}  // namespace

// The edges that a plan moves. They go back where they were unless the driver has taken the call.
class Releaser::Spares {
public:
    Spares(Recycler& recycler, Plan& plan) : recycler_(recycler), plan_(plan) {}
    Spares(const Spares&) = delete;
    Spares& operator=(const Spares&) = delete;
    ~Spares() {
        recycler_.give_back_edges(fresh_);
        if (!drained_.empty()) plan_.producer->track->queue->unwanted.take_all(drained_);
        for (Plan::Link& link : plan_.links) {
            if (link.edge) home_of_spares(*link.producer).push(std::exchange(link.edge, nullptr));
        }
    }

    // Adds the batch that signals new spares. It comes after the producer's fence, so no consumer is ever seen to run
    // ahead of the timeline that it waited for. It also waits, at no stage, for the old ones that nobody took.
    VkResult add_offer(DriverCall& call, Arena& scratch) {
        if (plan_.spares == 0) return VK_SUCCESS;
        if (const VkResult result = recycler_.take_edges(plan_.spares, fresh_)) return result;
        drained_.take_all(plan_.producer->track->queue->unwanted);
        call.add(nullptr, ops_of(scratch, drained_, VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT),
                 ops_of(scratch, fresh_, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT), VK_NULL_HANDLE);
        return VK_SUCCESS;
    }

    void commit_offer() noexcept {
        if (plan_.spares == 0) return;
        plan_.producer->offered += fresh_.size();
        home_of_spares(*plan_.producer).take_all(fresh_);
        plan_.producer->track->queue->spent.take_all(drained_);
    }

private:
    Recycler& recycler_;
    Plan& plan_;
    Edges fresh_;
    Edges drained_;
};

VkResult Releaser::make(Lock& lock, Queue& queue, const DriverCall& call, VkFence fence) {
    queue.claim = Claim::sending;
    lock.unlock();
    const VkResult result = call.make(state_.vk, *state_.fence_calls, queue.handle, fence);
    lock.lock();
    queue.claim = Claim::none;
    state_.announce_change();
    return state_.noting_loss(result);
}

VkResult Releaser::offer(Lock& lock, Queue& queue) {
    Queue& source = *queue.plan.producer->track->queue;
    source.scratch.reset();
    DriverCall call(source.scratch, Call::submit, 1);
    Spares spares(state_.recycler, queue.plan);
    if (const VkResult result = spares.add_offer(call, source.scratch)) return result;

    queue.claim = Claim::sending;  // Keeps its plan, and its place before other threads' submits.
    const VkResult result = make(lock, source, call, VK_NULL_HANDLE);
    queue.claim = Claim::none;
    if (result == VK_SUCCESS) spares.commit_offer();
    return result;
}

// The batch's signals ride on the marker before it.
void Releaser::skip(Queue& queue) {
    completion_.keep_up(queue.submits);
    Marker* marker = queue.exposed();
    if (marker) make_room(marker->signals, queue.held.front()->signals.size());
    commit(queue, marker);
}

VkResult Releaser::add_steps(Queue& queue, DriverCall& call) {
    Plan& plan = queue.plan;
    auto link = plan.links.begin();
    for (size_t index = 0; index < plan.steps.size(); ++index) {
        const auto [batch, barrier_stages] = plan.steps[index];
        std::span<Op> signals = queue.scratch.array<Op>(batch->signals.size());
        signals = signals.first(copy_binary_ops(batch->signals, signals));
        const std::span<Op> waits = queue.scratch.array<Op>(batch->waits.size());
        size_t count = copy_binary_ops(batch->waits, waits);
        for (; link != plan.links.end() && link->step == index; ++link) {
            if (link->producer->done) continue;  // A later poll has seen it finish.
            link->edge = link->producer->spares.pop();
            waits[count++] = {{link->edge->semaphore, 0, link->stages, 0}, nullptr};
        }

        VkCommandBuffer barrier = VK_NULL_HANDLE;
        if (barrier_stages != 0) {
            const QueueTraits& traits = state_.traits.queues[queue.index];
            if (const VkResult result =
                    queue.barriers.get(state_.vk, state_.allocator, traits, barrier_stages, barrier))
                return result;
        }
        // Inside the batch it would spread the other waits to its own stages, and be protected or masked with it.
        if (barrier && (count > 0 || batch->chain || batch->flags != 0)) {
            call.add(nullptr, {}, {}, std::exchange(barrier, nullptr));
        }
        call.add(batch, waits.first(count), signals, barrier);
    }
    return VK_SUCCESS;
}

// All that commit() needs is allocated first, so that nothing can fail after the driver has taken the call.
VkResult Releaser::send(Lock& lock, Queue& queue) {
    Plan& plan = queue.plan;
    const HeldBatch& last = *plan.steps.back().batch;
    const Ref<Fence> fence = last.fence && last.fence->handle() ? last.fence : nullptr;
    Ref<Marker> marker;
    if (plan.marks) {
        Track& track = last.sparse() ? queue.binds : queue.submits;
        if (const VkResult result = completion_.prepare(track, fence.get(), marker)) return result;
        // At least one, or a pooled marker would allocate again when it first serves a batch that signals.
        make_room(marker->signals, std::max<size_t>(last.signals.size(), 1));
    }
    queue.scratch.reset();
    DriverCall call(queue.scratch, last.call, 2 * plan.steps.size() + 1);
    Spares spares(state_.recycler, plan);
    if (const VkResult result = spares.add_offer(call, queue.scratch)) return result;
    if (const VkResult result = add_steps(queue, call)) return result;

    if (fence) ++fence->pins;
    const VkResult result = make(lock, queue, call,
                                 marker  ? marker->fence()
                                 : fence ? fence->handle()
                                         : VK_NULL_HANDLE);
    if (fence) state_.unpin(*fence);
    if (result != VK_SUCCESS) return result;

    spares.commit_offer();
    queue.unmarked_work = last.sparse() || !marker;
    if (marker) completion_.add(marker);
    if (fence && !marker) fence->send();
    commit(queue, marker.get());
    return VK_SUCCESS;
}

// `marker` finishes with the plan's last step. If that signals a timeline, null means that it has finished.
void Releaser::commit(Queue& queue, Marker* marker) noexcept {
    Plan& plan = queue.plan;
    queue.waited[queue.index] = plan.waited_on_itself;
    queue.barrier_owed = plan.barrier_owed;
    for (Plan::Link& link : plan.links) {
        if (!link.edge) continue;
        marker->spent.push(std::exchange(link.edge, nullptr));
        if (marker->track->in_order) {
            queue.waited[link.producer->track->queue->index].add(link.producer->serial, link.stages);
        }
    }
    for (const Plan::Step& step : plan.steps) {
        for (const HeldBatch::Use& signal : step.batch->signals) {
            ++signal.semaphore->signals_released;
            if (!signal.timeline()) continue;
            if (marker) {
                Completion::attach(*marker, *signal.semaphore, signal.op.value);
            } else {
                signal.semaphore->reach(signal.op.value);
            }
        }
        Intake::let_go(*queue.held.pop_front());
    }
}

}  // namespace signalbox::emulation
