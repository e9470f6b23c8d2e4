#include "model/observed.h"

namespace signalbox {

Observed::Observed(const Queues& queues, bool pedantic, TraceSink* trace)
    : lanes_(queues.lanes()), pedantic_(pedantic), trace_(trace), published_(lanes_.size()) {
    clock_.reset(lanes_.size());
    proven_.reset(2 * lanes_.size());
}

bool Observed::acquire_finished(const Operation& acquire) const {
    if (acquire.waiter_lane && clock_[acquire.waiter_lane->index] >= acquire.waiter_position) return true;
    // An acquire is not queue work, but working programs commonly take a device idle to cover it.
    return !pedantic_ && acquire.answered < device_idled_;
}

bool Observed::wholly_finished(const Operation& operation) const {
    if (operation.overtook) return true;
    if (operation.is_sparse()) return operation.lane->idled >= operation.position();
    if (operation.call != Call::submit && operation.call != Call::submit2) return false;
    return clock_[operation.lane->index] > operation.position();
}

bool Observed::in_use(const Fence& fence) const {
    if (!fence.operation() || fence.seen() || fence.sharing().outside_access()) return false;
    const Operation& use = *fence.operation();
    if (use.excused && has_shared_timelines_) return false;
    if (pedantic_) return !wholly_finished(use);
    // For an acquire's fence, working programs take the idle of a single queue too.
    return !finished(use) && !(use.is_acquire() && use.answered < queue_idled_);
}

bool Observed::ordered(const Operation& before, const Operation& after) const {
    if (finished(before) || after.clock[before.lane->index] >= before.position()) return true;
    // It may have been released, and its end passed on, by another process.
    return has_shared_timelines_ && !before.ready;
}

// A present that another process held up was not yet ready when the next acquire of its image copied its clock.
void Observed::learn_from_presents() noexcept {
    for (const Lane* lane : lanes_) {
        if (lane != &lane->queue->presents) continue;
        for (size_t i = 0; i < lane->recent.size() && clock_[lane->index] >= lane->recent[i]->position(); ++i)
            clock_.join(lane->recent[i]->clock);
    }
}

void Observed::retire(Lane& lane) noexcept {
    while (!lane.presumed.empty() && proven(*lane.presumed.front())) lane.presumed.pop_front();
    while (!lane.recent.empty() && clock_[lane.index] >= lane.recent.front()->position()) {
        Ref<Operation> operation = lane.recent.pop_front();
        if (proven(*operation)) continue;
        if (lane.presumed.size() == remembered_operations) lane.presumed.pop_front();
        try {
            lane.presumed.push_back(std::move(operation));
        } catch (const std::bad_alloc&) {
            // The diagnosis takes it to have finished.
        }
    }
}

void Observed::learn_ready_submits(const Lane& lane) noexcept {
    if (!lane.last_ready) return;
    proven_.join(lane.sure_clock.size() > 0 ? lane.sure_clock : lane.last_ready->clock);
    presume(lane.last_ready->clock);
}

void Observed::presume(const Clock& clock) noexcept {
    clock_.join(clock);
    if (has_shared_timelines_) learn_from_presents();
    for (Lane* lane : lanes_) {
        published_.advance(lane->index, clock_[lane->index]);
        retire(*lane);
    }
    if (!trace_) return;
    // By number, since a lane forgets its oldest operations.
    for (const Lane* lane : lanes_)
        trace_->batches_finished(lane->queue->index, lane == &lane->queue->presents, clock_[lane->index] / 2);
}

// Each signal is learnt, since a wrong program's are not ordered.
void Observed::learn_signals(Timeline& timeline, uint64_t value) noexcept {
    const Ring<Timeline::ReadySignal>& signals = timeline.ready_signals();
    Ref<Operation> last;
    while (!signals.empty() && (signals.front().value <= value || value > timeline.known())) {
        Ref<Operation> next = timeline.retire_first_signal();
        // A lane's later clock covers its earlier ones.
        if (last && last->sure_index() != next->sure_index()) {
            clock_.join(last->clock);
            proven_.join(last->sure_clock());
        }
        last = std::move(next);
    }
    last ? learn(*last) : presume(clock_);
}

uint64_t Observed::round_up(const Lane& lane) noexcept {
    clock_.raise(lane.index, clock_[lane.index] | 1);
    return clock_[lane.index] - 1;
}

void Observed::learn_wholly(const Operation& operation) noexcept {
    clock_.raise(operation.lane->index, operation.position() + 1);
    operation.lane->fenced = std::max(operation.lane->fenced, operation.position());
    learn(operation);
}

}  // namespace signalbox
