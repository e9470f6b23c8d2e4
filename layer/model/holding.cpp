// Held operations, indexed by the timeline values that they wait for and signal.
#include "model/model.h"

namespace signalbox {

using Use = Operation::Use;

void Model::index(HeldValues& values, Operation& operation, Use& use) {
    HeldValues::node_type entry = std::move(operation.spare_entry);
    if (!entry && !spare_entries_.empty()) {
        entry = std::move(spare_entries_.back());
        spare_entries_.pop_back();
    }
    if (!entry) {
        spare_entries_.reserve(remembered_operations);
        use.entry = values.emplace_hint(values.end(), use.value, &operation);
    } else {
        entry.key() = use.value;
        entry.mapped() = &operation;
        use.entry = values.insert(values.end(), std::move(entry));
    }
    use.indexed = true;
}

void Model::hold(Operation& operation) {
    operation.lane->held.push_back(&operation);
    ++held_count_;
    held_binds_ += operation.call == Call::bind_sparse ? 1 : 0;
    for (Use& wait : operation.waits) {
        if (wait.timeline && traits_.max_value_difference != UINT64_MAX)
            index(wait.semaphore->held_waits, operation, wait);
        if (is_met(wait)) continue;
        operation.lane->last_gate = operation.position();
        if (!wait.timeline) continue;
        wait.counted = true;
        ++wait.semaphore->held_wait_count;
    }
    for (Use& signal : operation.signals) {
        if (signal.timeline) index(signal.semaphore->held_signals, operation, signal);
    }
}

// The caller takes it off its lane.
void Model::unhold(Operation& operation) noexcept {
    --held_count_;
    held_binds_ -= operation.call == Call::bind_sparse ? 1 : 0;
    const auto unindex = [&](HeldValues& values, Use& use) {
        if (!std::exchange(use.indexed, false)) return;
        HeldValues::node_type entry = values.extract(use.entry);
        if (!operation.spare_entry) {
            operation.spare_entry = std::move(entry);
        } else if (spare_entries_.size() < spare_entries_.capacity()) {
            spare_entries_.push_back(std::move(entry));
        }
    };
    for (Use& wait : operation.waits) {
        if (std::exchange(wait.counted, false)) --wait.semaphore->held_wait_count;
        unindex(wait.semaphore->held_waits, wait);
    }
    for (Use& signal : operation.signals) unindex(signal.semaphore->held_signals, signal);
}

}  // namespace signalbox
