#include "emulation/release.h"

#include <algorithm>

#include "driver/native_driver.h"

namespace signalbox::emulation {
namespace {

// A later barrier chains with a wait only if that wait holds up some stage.
bool holds_up_a_stage(VkPipelineStageFlags2 stages) {
    return (stages & ~VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT) != 0;
}

}  // namespace

// Null if the value has been reached, or if no signal in the driver reaches it.
Marker* Releaser::producer_of(const HeldBatch::Use& wait) {
    if (wait.semaphore->counter >= wait.op.value) return nullptr;
    const Semaphore::Signal* signal = wait.semaphore->signal_reaching(wait.op.value);
    return signal ? signal->marker : nullptr;
}

Releaser::Route Releaser::route(const Queue& queue, const HeldBatch& batch, const HeldBatch::Use& wait,
                                bool urgent) const {
    const Marker* marker = producer_of(wait);
    if (!marker) return Route::nothing;
    // Nothing that is submitted later is ordered after a sparse bind, or after another physical device's work.
    if (!marker->track->in_order || state_.traits.physical_device_count > 1) return Route::hold;

    const Queue& producer = *marker->track->queue;
    if (batch.call != Call::bind_sparse &&
        (&producer == &queue || queue.ordered_after[producer.index] >= marker->serial)) {
        return Route::barrier;
    }
    if (producer.claimed) return Route::hold;
    // An edge leaves from the end of the producer's work, and only a signal of this very value is sure to be first.
    const bool exact = marker->serial == producer.submits.last_serial && !producer.unmarked_work &&
                       wait.semaphore->signal_reaching(wait.op.value)->value == wait.op.value;
    // Later work could be waiting for another process, and that process for this batch.
    return exact || (urgent && !state_.shares_semaphores) ? Route::edge : Route::hold;
}

Readiness Releaser::assess(Queue& queue, bool urgent) {
    HeldBatch& batch = *queue.held.front();
    for (const HeldBatch::Use& wait : batch.waits) {
        const Semaphore& semaphore = *wait.semaphore;
        const bool signalled = wait.timeline() ? semaphore.counter >= wait.op.value || producer_of(wait)
                                               : semaphore.signals_released >= wait.op.value;
        if (!signalled) return Readiness::needs_signal;
    }

    Readiness readiness = Readiness::ready;
    const auto hold_for = [&](Marker& marker) {
        if (completion_.poll(marker)) return;
        if (!completion_.watch(marker)) queue.unwatched = true;
        readiness = Readiness::needs_time;
    };
    queue.unwatched = false;
    for (const HeldBatch::Use& wait : batch.waits) {
        if (!wait.timeline()) continue;
        const Route way = route(queue, batch, wait, urgent);
        // A host signal may have overtaken the marker since route() looked.
        Marker* marker = way == Route::hold || way == Route::edge ? producer_of(wait) : nullptr;
        if (marker && way == Route::hold) hold_for(*marker);
        if (marker && way == Route::edge) completion_.poll(*marker);  // Finished work needs no edge.
    }
    if (batch.follows_binds) {
        completion_.poll(queue.binds);
        if (!queue.binds.markers.empty()) {
            completion_.watch(*queue.binds.markers.back());
            queue.unwatched |= !queue.binds.watcher.joinable();
            readiness = Readiness::needs_time;
        }
    }
    return readiness;
}

std::span<Releaser::Edge> Releaser::plan_edges(Queue& queue, const HeldBatch& batch) {
    std::span<Edge> edges;
    size_t count = 0;
    for (const HeldBatch::Use& wait : batch.waits) {
        const Marker* marker = wait.timeline() ? producer_of(wait) : nullptr;
        if (!marker) continue;
        // assess() has ruled out holding, so whatever is not a barrier is an edge.
        if (route(queue, batch, wait, true) == Route::barrier) {
            queue.barrier_owed = true;
            continue;
        }
        if (edges.empty()) edges = queue.scratch.array<Edge>(batch.waits.size());
        Queue* producer = marker->track->queue;
        const auto same = std::ranges::find(edges.first(count), producer, &Edge::producer);
        if (same != edges.first(count).end()) {
            same->stages |= wait.op.stages;
        } else {
            edges[count++] = {producer, producer->submits.last_serial, wait.op.stages, VK_NULL_HANDLE, false};
        }
    }
    return edges.first(count);
}

// Allocates all that commit() will need, so that nothing can fail after the driver has taken the batch.
VkResult Releaser::plan_submit(Queue& queue, HeldBatch& batch, Plan& plan) {
    const size_t edge_count = plan.edges.size() + queue.stray_edges.size();
    Fence* marking_fence = batch.fence_marks && batch.fence->handle ? batch.fence.get() : nullptr;
    const bool fence_is_free = marking_fence || !batch.fence || !batch.fence->handle;
    if (fence_is_free && (marking_fence || batch.needs_marker || edge_count > 0 || batch.signals_timeline())) {
        Track& track = batch.call == Call::bind_sparse ? queue.binds : queue.submits;
        if (const VkResult result = completion_.prepare(track, marking_fence, plan.marker)) return result;
        // At least one of each, or a pooled marker would allocate again when it first serves another kind of batch.
        make_room(plan.marker->signals, std::max<size_t>(batch.signals.size(), 1));
        make_room(plan.marker->edges, std::max<size_t>(edge_count, 1));
    }
    make_room(queue.stray_edges, plan.edges.size());
    for (Edge& edge : plan.edges) {
        VkSemaphore semaphore = VK_NULL_HANDLE;
        if (const VkResult result = state_.recycler.take_semaphore(semaphore)) return result;
        edge.semaphore = semaphore;
    }

    const auto binary_ops = [&](const std::vector<HeldBatch::Use>& uses, std::span<HeldBatch::DriverOp> ops) {
        size_t count = 0;
        for (const HeldBatch::Use& use : uses) {
            if (!use.timeline() && use.semaphore->handle) ops[count++] = {use.op, use.chain};
        }
        return count;
    };
    plan.signals = queue.scratch.array<HeldBatch::DriverOp>(batch.signals.size());
    plan.signals = plan.signals.first(binary_ops(batch.signals, plan.signals));
    plan.waits = queue.scratch.array<HeldBatch::DriverOp>(batch.waits.size() + edge_count);
    size_t count = binary_ops(batch.waits, plan.waits);
    for (const Edge& edge : plan.edges) plan.waits[count++] = {{edge.semaphore, 0, edge.stages, 0}, nullptr};
    for (size_t i = 0; plan.marker && i < queue.stray_edges.size(); ++i) {
        plan.waits[count++] = {{queue.stray_edges[i], 0, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, 0}, nullptr};
    }
    plan.waits = plan.waits.first(count);
    plan.barrier = queue.barrier_owed && batch.command_buffer_count > 0;
    return VK_SUCCESS;
}

VkResult Releaser::send(Lock& lock, Queue& queue, const HeldBatch& batch, Plan& plan) noexcept {
    const DeviceDispatch& vk = state_.vk;
    VkFence fence = plan.marker ? plan.marker->fence() : (batch.fence ? batch.fence->handle : VK_NULL_HANDLE);
    queue.claimed = true;
    for (const Edge& edge : plan.edges) edge.producer->claimed = true;
    lock.unlock();

    VkResult result = VK_SUCCESS;
    // In a batch of its own an edge is signalled after the producer's fence, so a consumer is never seen to finish
    // ahead of the timeline that it waited for.
    for (Edge& edge : plan.edges) {
        const VkSubmitInfo info{
            .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .signalSemaphoreCount = 1, .pSignalSemaphores = &edge.semaphore};
        if (result == VK_SUCCESS) result = vk.QueueSubmit(edge.producer->handle, 1, &info, VK_NULL_HANDLE);
        edge.signalled = result == VK_SUCCESS;
    }
    VkCommandBuffer prelude = VK_NULL_HANDLE;
    if (result == VK_SUCCESS && plan.barrier) result = queue.barrier.prepare(vk, queue.family);
    if (result == VK_SUCCESS && plan.barrier) {
        // Protection, device masks and the like apply to every command buffer of their batch.
        if (batch.chain || batch.flags != 0 || state_.traits.unreliable_fences) {
            result = queue.barrier.submit_alone(vk, queue.handle);
        } else {
            prelude = queue.barrier.commands();
        }
    }
    try {
        if (result == VK_SUCCESS)
            result = batch.submit(vk, queue.handle, plan.waits, plan.signals, prelude, fence, queue.scratch);
    } catch (const std::bad_alloc&) {
        result = VK_ERROR_OUT_OF_HOST_MEMORY;
    }

    lock.lock();
    for (const Edge& edge : plan.edges) unclaim(*edge.producer);
    unclaim(queue);
    return state_.noting_loss(result);
}

void Releaser::commit(Queue& queue, HeldBatch& batch, Plan& plan) noexcept {
    const bool sparse = batch.call == Call::bind_sparse;
    if (plan.barrier) queue.barrier_owed = false;
    queue.unmarked_work = sparse || !plan.marker;
    if (plan.marker) {
        completion_.add(plan.marker);
        plan.marker->edges.assign(queue.stray_edges.begin(), queue.stray_edges.end());
        queue.stray_edges.clear();
    }
    for (const Edge& edge : plan.edges) {
        plan.marker->edges.push_back(edge.semaphore);  // A batch with waits never carries a fence that cannot mark.
        if (!sparse && holds_up_a_stage(edge.stages)) queue.ordered_after[edge.producer->index] = edge.serial;
    }
    for (const HeldBatch::Use& signal : batch.signals) {
        if (signal.timeline()) {
            completion_.attach(*plan.marker, *signal.semaphore, signal.op.value);
        } else {
            ++signal.semaphore->signals_released;
        }
    }
    if (batch.fence && !batch.fence_marks) {
        state_.set_status(*batch.fence, Fence::Status::ask_driver);
        batch.fence->trailed = sparse ? &queue.binds : &queue.submits;
        batch.fence->trails = batch.fence_trails ? batch.fence->trailed->last_serial : 0;
    }
}

void Releaser::abandon(Queue& queue, const Plan& plan) noexcept {
    for (const Edge& edge : plan.edges) {
        if (edge.signalled) {
            queue.stray_edges.push_back(edge.semaphore);
        } else if (edge.semaphore) {
            state_.recycler.give_back_semaphore(edge.semaphore);
        }
    }
}

// A batch with no work finishes exactly when the work before it does, so its signals ride on that marker.
void Releaser::skip_driver(Queue& queue, HeldBatch& batch) {
    Ring<Ref<Marker>>& markers = queue.submits.markers;
    constexpr size_t poll_interval = 32;
    if (!markers.empty() && markers.back()->signals.size() % poll_interval == poll_interval - 1) {
        completion_.poll(*markers.back());
    }
    if (!markers.empty()) make_room(markers.back()->signals, batch.signals.size());
    for (const HeldBatch::Use& signal : batch.signals) {
        if (markers.empty()) {
            state_.raise(*signal.semaphore, signal.op.value);
        } else {
            completion_.attach(*markers.back(), *signal.semaphore, signal.op.value);
        }
    }
}

VkResult Releaser::release(Lock& lock, Queue& queue) noexcept {
    const Ref<HeldBatch> batch = queue.held.front();
    Plan plan;
    VkResult result = VK_SUCCESS;
    try {
        queue.scratch.reset();
        plan.edges = plan_edges(queue, *batch);
        if (plan.edges.empty() && batch->only_orders() && (!queue.unmarked_work || batch->signals.empty())) {
            skip_driver(queue, *batch);
        } else {
            result = plan_submit(queue, *batch, plan);
            if (result == VK_SUCCESS) result = send(lock, queue, *batch, plan);
            if (result == VK_SUCCESS) commit(queue, *batch, plan);
        }
    } catch (const std::bad_alloc&) {
        result = VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    if (result != VK_SUCCESS) {
        abandon(queue, plan);
        return result;
    }
    let_go(*batch);
    queue.held.pop_front();
    return VK_SUCCESS;
}

VkResult Releaser::pass_through(Lock& lock, Queue& queue, const Submission& submission, Fence* fence) {
    const bool sparse = submission.call == Call::bind_sparse;
    Ref<Marker> marker;
    if (fence && can_mark(*fence)) completion_.prepare(sparse ? queue.binds : queue.submits, fence, marker);
    const Ref<Fence> alive = fence;

    queue.claimed = true;
    lock.unlock();
    const VkResult result = submit_unchanged(state_.vk, queue.handle, submission);
    lock.lock();
    unclaim(queue);
    if (state_.noting_loss(result) != VK_SUCCESS) return result;

    queue.unmarked_work = sparse || !marker;
    if (marker) {
        completion_.add(marker);
    } else if (fence && !fence->marker) {
        state_.set_status(*fence, Fence::Status::ask_driver);
    }
    return VK_SUCCESS;
}

void Releaser::unclaim(Queue& queue) noexcept {
    queue.claimed = false;
    if (state_.queue_waiters > 0) state_.queues_changed.notify_all();
}

void Releaser::let_go(HeldBatch& batch) noexcept {
    for (const HeldBatch::Use& wait : batch.waits) {
        if (wait.timeline()) --wait.semaphore->interest;
    }
    for (const HeldBatch::Use& signal : batch.signals) --signal.semaphore->held_signals;
}

}  // namespace signalbox::emulation
