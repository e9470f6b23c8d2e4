// Sparse binds share a lane with their queue's submits, but a driver may let either kind pass held work of the other.
// So an operation can be seen to finish while it is still held here, and that says nothing of the work it passed.
#include "model/model.h"

namespace signalbox {
namespace {

// Sources further back than this stay unproven, which keeps the recursion short.
constexpr int deepest_source = 256;

}  // namespace

bool Model::may_have_overtaken(const Operation& operation) const {
    return !operation.ready && held_binds_ > 0 && !has_shared_timelines_ && !operation.is_acquire();
}

void Model::observe_out_of_turn(Operation& operation, int depth) noexcept {
    if (operation.overtook || depth > deepest_source) return;
    if (operation.call != Call::bind_sparse) {
        // Submits keep their order among themselves.
        const Lane& lane = *operation.lane;
        if (lane.last_ready) learn(lane.last_ready->clock);
        uint64_t first = operation.number;
        for (; first > lane.held.front()->number; --first) {
            const Operation& before = *lane.held_number(first - 1);
            if (before.overtook && before.call != Call::bind_sparse) break;
        }
        for (; first < operation.number; ++first) {
            Operation& before = *lane.held_number(first);
            if (before.call != Call::bind_sparse) mark_overtaker(before, depth);
        }
    }
    mark_overtaker(operation, depth);
}

// Makes nothing ready, so the lanes stay as they are until the caller settles.
void Model::mark_overtaker(Operation& operation, int depth) noexcept {
    if (std::exchange(operation.overtook, true)) return;
    operation.needs_no_proof = true;
    for (const Operation::Use& wait : operation.waits) {
        if (Operation* producer = is_met(wait) ? nullptr : held_producer(wait)) {
            observe_out_of_turn(*producer, depth + 1);
        } else if (wait.source) {
            learn(wait.source->clock);
            wait.source->needs_no_proof |= wait.source->is_acquire();
        }
        if (wait.timeline && is_met(wait)) learn_signals(*wait.semaphore, wait.value);
    }
    for (Operation::Use& signal : operation.signals) {
        if (!signal.timeline) continue;
        Semaphore& timeline = *signal.semaphore;
        learn_signals(timeline, signal.value);
        timeline.inferred = std::max(timeline.inferred, signal.value);
        timeline.highest_ready = std::max(timeline.highest_ready, signal.value);
        signal.reported = true;  // It has run, so it is not judged against later signals when its turn comes.
        if (std::exchange(signal.indexed, false)) timeline.held_signals.erase(signal.entry);
    }
}

}  // namespace signalbox
