// What the application has seen finish, spread backwards through queue order and semaphore edges.
#include "model/model.h"

namespace signalbox {

bool Model::acquire_finished(const Operation& acquire) const {
    if (acquire.waiter_lane && observed_[acquire.waiter_lane->index] >= acquire.waiter_position) return true;
    // An acquire is not queue work, but working programs commonly take a device idle to cover it.
    return !pedantic_ && device_idles_ > acquire.device_idles;
}

bool Model::wholly_finished(const Operation& operation) const {
    if (operation.overtook) return true;
    if (operation.call == Call::bind_sparse) return operation.lane->idled >= operation.position();
    if (operation.call != Call::submit && operation.call != Call::submit2) return false;
    return observed_[operation.lane->index] > operation.position();
}

bool Model::fence_in_use(const Fence& fence) const {
    if (!fence.operation || fence.seen || fence.sharing.outside_access()) return false;
    return pedantic_ ? !wholly_finished(*fence.operation) : !finished(*fence.operation);
}

bool Model::ordered(const Operation& before, const Operation& after) const {
    if (finished(before) || after.clock[before.lane->index] >= before.position()) return true;
    // It may have been released, and its end passed on, by another process.
    return has_shared_timelines_ && !before.ready;
}

// A present that another process held up was not yet ready when the next acquire of its image copied its clock.
void Model::learn_from_presents() noexcept {
    for (const Queue& queue : queues_) {
        const Lane& lane = queue.presents;
        for (size_t i = 0; i < lane.recent.size() && observed_[lane.index] >= lane.recent[i]->position(); ++i) {
            observed_.join(lane.recent[i]->clock);
        }
    }
}

void Model::learn(const Clock& clock) noexcept {
    observed_.join(clock);
    if (has_shared_timelines_) learn_from_presents();
    for (Lane* lane : lanes_) {
        while (!lane->recent.empty() && observed_[lane->index] >= lane->recent.front()->position()) {
            if (trace_) trace_->batch_finished(lane->recent.front()->id);
            lane->recent.pop_front();
        }
    }
}

void Model::observe(Operation& operation, bool wholly) noexcept {
    const Ref<Operation> alive = &operation;
    if (!operation.ready) settle();
    if (may_have_overtaken(operation)) {
        // A sparse call's fence covers all of its batches.
        const uint64_t first = std::max(operation.number - operation.batch_index, operation.lane->held.front()->number);
        for (uint64_t number = wholly ? first : operation.number; number <= operation.number; ++number) {
            observe_out_of_turn(*operation.lane->held_number(number));
        }
        if (wholly && first > operation.number - operation.batch_index) learn(operation.lane->last_ready->clock);
        settle();
        return;
    }
    assume_ready(operation);
    if (operation.is_acquire()) {
        operation.needs_no_proof = true;
    } else if (wholly) {
        observed_.raise(operation.lane->index, operation.position() + 1);
        operation.lane->fenced = std::max(operation.lane->fenced, operation.position());
    }
    learn(operation.clock);
}

// Every signal up to the first that reaches the value has run. Each is learnt, since a wrong program's are not
// ordered.
void Model::learn_signals(Semaphore& timeline, uint64_t value) noexcept {
    Ring<Semaphore::ReadySignal>& signals = timeline.ready_signals;
    Ref<Operation> last;
    while (!signals.empty() && (signals.front().value <= value || value > timeline.known())) {
        Semaphore::ReadySignal signal = signals.pop_front();
        timeline.inferred = signal.value;
        // A lane's later clock covers its earlier ones.
        if (last && last->lane != signal.operation->lane) observed_.join(last->clock);
        last = std::move(signal.operation);
    }
    learn(last ? last->clock : observed_);
}

bool Model::observe_value(Semaphore& timeline, uint64_t value) noexcept {
    timeline.read_by_host = true;
    if (value > timeline.promised()) settle();
    if (timeline.sharing.opened) {
        note_outside_value(timeline, value);
        for (Operation* held = timeline.held_signal_reaching(0); held && timeline.held_signals.begin()->first <= value;
             held = timeline.held_signal_reaching(0)) {
            assume_ready(*held);
        }
    } else if (value > timeline.promised()) {
        Operation* producer = timeline.held_signal_reaching(value);
        if (!producer) return false;
        if (may_have_overtaken(*producer)) {
            observe(*producer, false);
        } else {
            assume_ready(*producer);
        }
    }
    learn_signals(timeline, value);
    timeline.raise_reached(value);
    return true;
}

void Model::observe(Fence& fence) noexcept {
    if (fence.is_shared()) return;  // Someone else may have signalled it, and may reset it.
    if (fence.operation) observe(*fence.operation, true);
    fence.seen = true;
}

void Model::observe_any(const WaitCondition& condition) noexcept {
    settle();
    uint32_t candidates = 0;
    uint32_t overtakers = 0;
    WaitCondition::Item last{};
    for (uint32_t i = 0; i < condition.count; ++i) {
        const WaitCondition::Item item = condition[i];
        const Operation* operation = nullptr;
        if (condition.on_fences()) {
            const Fence* signalled = fence(item.handle);
            if (!signalled || signalled->seen) return;
            operation = signalled->operation.get();
        } else {
            const Semaphore* timeline = semaphore(item.handle);
            if (!timeline || timeline->known() >= item.value) return;
            const Semaphore::ReadySignal* signal = timeline->ready_signal_reaching(item.value);
            operation = signal ? signal->operation.get() : timeline->held_signal_reaching(item.value);
        }
        if (operation && candidates == 0 && may_have_overtaken(*operation)) {
            ++overtakers;
            last = item;
        }
        if (!operation || !operation->ready) continue;
        if (candidates++ == 0) scratch_clock_ = operation->clock;
        scratch_clock_.meet(operation->clock);
        last = item;
    }
    if (candidates > 1) learn(scratch_clock_);
    if ((candidates > 0 ? candidates : overtakers) != 1 || has_shared_objects_) return;
    if (condition.on_fences()) {
        observe(*fence(last.handle));
    } else {
        observe_value(*semaphore(last.handle), last.value);
    }
}

void Model::observe_idle(Queue& queue) noexcept {
    for (Lane* lane : {&queue.submits, &queue.presents}) {
        // By the letter only a present fence proves a present, but without one an idle is the best there is.
        if (lane == &queue.presents && pedantic_ && traits_.present_fences) continue;
        Operation* last = lane->last();
        if (!last || last->staged) continue;
        lane->idled = last->position();
        observe(*last, true);
    }
}

void Model::observe_device_idle() noexcept {
    for (Queue& queue : queues_) observe_idle(queue);
    ++device_idles_;
}

}  // namespace signalbox
