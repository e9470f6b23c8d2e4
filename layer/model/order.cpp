#include "model/order.h"

namespace signalbox {

Order::Order(const Queues& queues, Observed& observed, bool indexes_waits, TraceSink* trace)
    : lanes_(queues.lanes()), observed_(observed), indexes_waits_(indexes_waits), trace_(trace) {
    targets_.reserve(lanes_.size() + 1);
}

// With a shared timeline about, it is likelier that another process has released the work before it.
bool Order::may_have_overtaken(const Operation& operation) const {
    return !operation.ready && (held_overlapped_ > 0 || (held_binds_ > 0 && !observed_.has_shared_timelines()));
}

// Up to the first bind, the two clocks of an operation are the same.
void Order::prepare_sure_clocks(Operation& operation) {
    const size_t size = 2 * lanes_.size();
    operation.own_sure_clock.reset(size);
    if (has_binds_) return;
    for (Lane* lane : lanes_) {
        lane->sure_clock.reset(size);
        if (lane->last_ready) lane->sure_clock.join(lane->last_ready->clock);
        for (size_t i = 0; i < lane->held.size(); ++i) lane->held[i]->own_sure_clock.reset(size);
    }
    has_binds_ = true;
}

Ref<Operation> Order::begin(Call call, Lane& lane, const Origin& origin) {
    // Making an operation ready happens inside waits too, which must not allocate.
    lane.recent.reserve(std::min(lane.recent.size() + lane.held.size() + 1, remembered_operations));
    Ref<Operation> operation = operations_.take();
    if (lane.last_ready) {
        operation->clock.assign(lane.last_ready->clock);
    } else {
        operation->clock.reset(lanes_.size());
    }
    if (has_binds_ || call == Call::bind_sparse) prepare_sure_clocks(*operation);
    operation->call = call;
    operation->lane = &lane;
    operation->number = ++lane.count;
    operation->id = next_moment();
    operation->answered = Operation::not_yet;
    operation->overlapped = lane.open_calls > 1;
    operation->origin.thread = origin.thread;
    if (origin.stack) operation->origin.stack = origin.stack;
    if (lane.queue->label()) operation->label = lane.queue->label();
    return operation;
}

Ref<Operation> Order::begin_acquire(Call call, const Origin& origin) {
    Ref<Operation> acquire = operations_.take();
    acquire->clock.reset(lanes_.size());
    acquire->call = call;
    acquire->origin = origin;
    acquire->id = acquire->answered = next_moment();
    acquire->ready = true;
    return acquire;
}

void Order::place(Operation& operation, bool waits_met) {
    operation.was_held = !waits_met || !operation.lane->held.empty();
    operation.was_held ? hold(operation) : set_clocks(operation);
}

void Order::accept(Operation& operation) noexcept {
    operation.answered = moment_;
    for (Use& wait : operation.waits) wait.previous_use = nullptr;
    for (Use& signal : operation.signals) signal.semaphore->accept_signal(signal);
    if (operation.ready && (operation.uses_binaries || operation.excused)) close(operation);
}

// Work that another thread has built on its signals meanwhile is left ready.
void Order::withdraw(Operation& operation) noexcept {
    ++withdrawals_;
    operation.withdrawn = operation.needs_no_proof = true;
    operation.excused = false;
    operation.answered = moment_;
    unindex(operation);
    // Backwards, so that a timeline which it signals twice falls step by step.
    for (auto signal = operation.signals.rbegin(); signal != operation.signals.rend(); ++signal)
        signal->semaphore->withdraw_signal(operation, *signal);
    for (Use& wait : operation.waits) wait.semaphore->withdraw_wait(operation, wait);
    operation.waits.clear();
    operation.signals.clear();
    operation.command_buffers.clear();
    operation.fence = nullptr;
    if (operation.lane->last_unsignalled_wait == &operation) operation.lane->last_unsignalled_wait = nullptr;
    if (operation.number == operation.lane->count) leave_lane(operation);
    if (trace_) trace_->batch_withdrawn(operation.id);
}

void Order::leave_lane(Operation& operation) noexcept {
    Lane& lane = *operation.lane;
    if (!lane.held.empty() && lane.held.back() == &operation) uncount(*lane.held.pop_back());
    if (!lane.recent.empty() && lane.recent.back() == &operation) lane.recent.pop_back();
    // With nothing recent, all earlier work has been seen to finish and needs no clock.
    if (lane.last_ready == &operation) lane.last_ready = lane.recent.empty() ? nullptr : lane.recent.back();
    --lane.count;
    operation.ready = true;
}

void Order::hold(Operation& operation) {
    operation.lane->held.push_back(&operation);
    ++held_count_;
    held_binds_ += operation.is_sparse() ? 1 : 0;
    held_overlapped_ += operation.overlapped ? 1 : 0;
    for (Use& wait : operation.waits) {
        if (wait.timeline) wait.semaphore->hold_wait(operation, wait, indexes_waits_ ? &entries_ : nullptr);
        if (!is_met(wait)) operation.lane->last_unmet_wait = operation.position();
    }
    for (Use& signal : operation.signals) {
        if (signal.timeline) signal.semaphore->hold_signal(operation, signal, entries_);
    }
}

void Order::unindex(Operation& operation) noexcept {
    for (Use& wait : operation.waits) wait.semaphore->unhold_wait(operation, wait, entries_);
    for (Use& signal : operation.signals) signal.semaphore->unhold_signal(operation, signal, entries_);
}

void Order::uncount(const Operation& operation) noexcept {
    --held_count_;
    held_binds_ -= operation.is_sparse() ? 1 : 0;
    held_overlapped_ -= operation.overlapped ? 1 : 0;
}

Ref<Operation> Order::next_released() noexcept {
    for (size_t tried = 0; held_count_ > 0 && tried < lanes_.size(); ++tried) {
        Lane& lane = *lanes_[releasing_lane_];
        if (!lane.held.empty() && std::ranges::all_of(lane.held.front()->waits, is_met)) return release_front(lane);
        if (++releasing_lane_ == lanes_.size()) releasing_lane_ = 0;
    }
    releasing_lane_ = 0;
    release_is_due_ = false;
    return nullptr;
}

void Order::release_all() noexcept {
    while (const Ref<Operation> operation = next_released()) make_ready(*operation);
}

Ref<Operation> Order::release_front(Lane& lane) noexcept {
    Ref<Operation> operation = lane.held.pop_front();
    uncount(*operation);
    unindex(*operation);
    if (lane.last_ready) operation->clock.join(lane.last_ready->clock);
    set_clocks(*operation);
    return operation;
}

void Order::set_clocks(Operation& operation) noexcept {
    const Lane& lane = *operation.lane;
    operation.clock.raise(lane.index, operation.position());
    for (Use& wait : operation.waits) {
        wait.met = true;
        if (wait.source && wait.source->ready) operation.clock.join(wait.source->clock);
        // What came before a value that the application knows of has been observed already.
        if (!wait.timeline || wait.value <= wait.semaphore->known()) continue;
        const Timeline::ReadySignal* signal = wait.semaphore->ready_signal_reaching(wait.value);
        if (signal && signal->operation->lane != &lane) operation.clock.join(signal->operation->clock);
    }
    if (has_binds_) set_sure_clock(operation);
}

void Order::make_ready(Operation& operation) noexcept {
    Lane& lane = *operation.lane;
    operation.ready = true;
    promise_signals(operation);
    lane.last_ready = &operation;
    if (lane.recent.size() == remembered_operations) lane.recent.pop_front();
    lane.recent.push_back(&operation);
    if (trace_ && !operation.withdrawn) trace_->batch_ready(operation.id);
    if (!operation.staged()) close(operation);
}

void Order::set_sure_clock(Operation& operation) noexcept {
    Clock& sure = operation.own_sure_clock;
    Clock& of_lane = operation.lane->sure_clock;
    if (!operation.is_sparse()) sure.join(of_lane);
    sure.raise(operation.sure_index(), operation.position());
    for (const Use& wait : operation.waits) {
        if (wait.source && wait.source->ready) sure.join(wait.source->sure_clock());
        if (!wait.timeline || wait.value <= wait.semaphore->known()) continue;
        if (const auto* signal = wait.semaphore->ready_signal_reaching(wait.value))
            sure.join(signal->operation->sure_clock());
    }
    operation.has_own_sure_clock = true;
    if (!operation.is_sparse()) of_lane.join(sure);
}

void Order::promise_signals(Operation& operation) noexcept {
    for (Use& signal : operation.signals) {
        Semaphore& timeline = *signal.semaphore;
        if (!signal.timeline) continue;
        const uint64_t promised = timeline.promised();
        if (signal.value <= promised) continue;
        signal.rises_from = promised;
        signal.promised = true;
        observed_.refresh(timeline);
        timeline.object.is_destroyed() ? timeline.promise(signal.value) : timeline.promise(operation, signal.value);
    }
}

// The last step for an operation that is both ready and accepted.
void Order::close(Operation& operation) noexcept {
    for (Use& wait : operation.waits) {
        if (wait.source && !wait.source->is_acquire()) wait.source = nullptr;
        wait.previous_wait = nullptr;
    }
    for (Use& signal : operation.signals) {
        signal.previous_wait = nullptr;
        signal.semaphore->merge_ready_signals();
    }
    if (operation.excused) observed_.presume(operation.clock);
}

void Order::assume_ready(Operation& operation) noexcept {
    if (operation.ready) return;
    const Ref<Operation> alive = &operation;
    release_all();
    if (operation.ready) return;
    targets_.assign(1, &operation);  // At most one a lane. Their lanes keep them alive.
    while (!targets_.empty()) {
        Lane& lane = *targets_.back()->lane;
        Operation& front = *lane.held.front();
        const auto unmet = std::ranges::find_if_not(front.waits, is_met);
        if (unmet == front.waits.end()) {
            if (&front == targets_.back()) targets_.pop_back();
            make_ready(*release_front(lane));
            continue;
        }
        Semaphore& semaphore = *unmet->semaphore;
        Operation* producer = semaphore.sharing().opened ? nullptr : held_producer(*unmet);
        const auto on_its_lane = [&](const Operation* target) { return target->lane == producer->lane; };
        if (producer && std::ranges::none_of(targets_, on_its_lane)) {
            targets_.push_back(producer);
            continue;
        }
        unmet->met = true;
        if (unmet->timeline && semaphore.sharing().opened) semaphore.promise(unmet->value);
    }
    release_all();
}

void Order::assume_value(Timeline& timeline, uint64_t value) noexcept {
    if (value <= timeline.promised()) return;
    timeline.promise(value);
    release_all();
}

}  // namespace signalbox
