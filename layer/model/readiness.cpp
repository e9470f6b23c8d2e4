// Turning held operations into ready ones, which fixes what is ordered before them.
#include "model/model.h"

namespace signalbox {

using Use = Operation::Use;

Operation* Model::held_producer(const Use& wait) {
    return wait.timeline ? wait.semaphore->held_signal_reaching(wait.value) : wait.source.get();
}

void Model::make_ready(Operation& operation) noexcept {
    Lane& lane = *operation.lane;
    if (operation.was_held && lane.last_ready) operation.clock.join(lane.last_ready->clock);
    operation.clock.raise(lane.index, operation.position());
    for (Use& wait : operation.waits) {
        wait.met = true;
        if (wait.source && wait.source->ready) operation.clock.join(wait.source->clock);
        // What came before a value that the application knows of is in `observed_` already.
        if (!wait.timeline || wait.value <= wait.semaphore->known()) continue;
        const Semaphore::ReadySignal* signal = wait.semaphore->ready_signal_reaching(wait.value);
        if (signal && signal->operation->lane != &lane) operation.clock.join(signal->operation->clock);
    }
    try {
        if (referee_) referee_->on_ready(operation);
    } catch (const std::bad_alloc&) {
        // A message is lost; the state must stay whole.
    }
    operation.ready = true;
    apply_signals(operation);
    lane.last_ready = &operation;
    if (lane.recent.size() == remembered_operations) lane.recent.pop_front();
    lane.recent.push_back(&operation);
    if (trace_) trace_->batch_ready(operation.id);
    if (!operation.staged) close(operation);
}

inline void Model::apply_signals(Operation& operation) noexcept {
    for (Use& signal : operation.signals) {
        Semaphore& semaphore = *signal.semaphore;
        const uint64_t promised = semaphore.promised();
        if (!signal.timeline || signal.value <= promised) continue;
        signal.rises_from = promised;
        semaphore.highest_ready = signal.value;
        if (semaphore.object.destroyed) continue;
        refresh(semaphore);
        if (semaphore.ready_signals.size() == remembered_operations) semaphore.ready_signals.pop_front();
        semaphore.ready_signals.push_back({signal.value, &operation});
    }
}

// The last step for an operation that is both ready and committed.
void Model::close(Operation& operation) noexcept {
    for (Use& wait : operation.waits) {
        wait.source = nullptr;
        wait.previous_wait = nullptr;
    }
    for (Use& signal : operation.signals) {
        signal.previous_wait = nullptr;
        // Signalling twice, which has been reported, leaves a semaphore signalled once.
        std::vector<Ref<Operation>>& unconsumed = signal.semaphore->unconsumed;
        if (unconsumed.size() < 2) continue;
        const auto is_ready = [](const Ref<Operation>& other) { return other->ready; };
        while (std::ranges::count_if(unconsumed, is_ready) > 1)
            unconsumed.erase(std::ranges::find_if(unconsumed, is_ready));
    }
    if (operation.excused) learn(operation.clock);
}

void Model::make_front_ready(Lane& lane) noexcept {
    const Ref<Operation> operation = lane.held.pop_front();
    unhold(*operation);
    make_ready(*operation);
}

void Model::settle() noexcept {
    for (bool progress = held_count_ > 0; progress;) {
        progress = false;
        for (Lane* lane : lanes_) {
            while (!lane->held.empty() && std::ranges::all_of(lane->held.front()->waits, is_met)) {
                make_front_ready(*lane);
                progress = true;
            }
        }
    }
}

void Model::after_host_signal(VkSemaphore handle) noexcept {
    settle();
    Semaphore* signalled = semaphore(handle);  // A thread that it woke may have destroyed it already.
    if (!signalled) return;
    Semaphore& timeline = *signalled;
    refresh(timeline);
    const bool idle = timeline.held_wait_count == 0 && timeline.held_signals.empty() && timeline.ready_signals.empty();
    if (idle && timeline.highest_ready <= timeline.reached) timeline.busy = false;
}

// The operation has been seen to run, so its waits were met: by other held work, or else from outside.
void Model::assume_ready(Operation& operation) noexcept {
    const Ref<Operation> alive = &operation;
    if (!operation.ready) settle();
    if (operation.ready) return;
    std::vector<Operation*>& targets = scratch_stack_;  // At most one a lane. Their lanes keep them alive.
    targets.assign(1, &operation);
    while (!targets.empty()) {
        Lane& lane = *targets.back()->lane;
        Operation& front = *lane.held.front();
        const auto unmet = std::ranges::find_if_not(front.waits, is_met);
        if (unmet == front.waits.end()) {
            if (&front == targets.back()) targets.pop_back();
            make_front_ready(lane);
            continue;
        }
        Operation* producer = unmet->semaphore->sharing.opened ? nullptr : held_producer(*unmet);
        const auto on_its_lane = [&](const Operation* target) { return target->lane == producer->lane; };
        if (producer && std::ranges::none_of(targets, on_its_lane)) {
            targets.push_back(producer);
            continue;
        }
        unmet->met = true;
        Semaphore& semaphore = *unmet->semaphore;
        if (unmet->timeline && semaphore.sharing.opened) semaphore.highest_ready = unmet->value;
    }
    settle();
}

void Model::excuse(Operation& operation) noexcept {
    operation.excused = true;
    if (operation.ready) observe(operation, false);
}

}  // namespace signalbox
