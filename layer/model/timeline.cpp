#include "model/timeline.h"

#include "model/fence.h"
#include "model/semaphore.h"

namespace signalbox {

void HeldEntries::insert(HeldValues& values, Operation& operation, Use& use) {
    HeldValues::node_type entry = std::move(operation.unused_entry);
    if (!entry && !unused_.empty()) {
        entry = std::move(unused_.back());
        unused_.pop_back();
    }
    if (!entry) {
        unused_.reserve(remembered_operations);
        use.entry = values.emplace_hint(values.end(), use.value, &operation);
    } else {
        entry.key() = use.value;
        entry.mapped() = &operation;
        use.entry = values.insert(values.end(), std::move(entry));
    }
    use.indexed = true;
}

void HeldEntries::erase(HeldValues& values, Operation& operation, Use& use) noexcept {
    if (!std::exchange(use.indexed, false)) return;
    HeldValues::node_type entry = values.extract(use.entry);
    if (!operation.unused_entry) {
        operation.unused_entry = std::move(entry);
    } else if (unused_.size() < unused_.capacity()) {
        unused_.push_back(std::move(entry));
    }
}

void Timeline::hold_wait(Operation& operation, Use& wait, HeldEntries* entries) {
    if (entries) entries->insert(held_waits_, operation, wait);
    wait.counted = !is_met(wait);
    held_wait_count_ += wait.counted ? 1 : 0;
}

void Timeline::unhold_wait(Operation& operation, Use& wait, HeldEntries& entries) noexcept {
    if (std::exchange(wait.counted, false)) --held_wait_count_;
    entries.erase(held_waits_, operation, wait);
}

void Timeline::retire_held_signal(Use& signal) noexcept {
    inferred_ = std::max(inferred_, signal.value);
    promise(signal.value);
    if (std::exchange(signal.indexed, false)) held_signals_.erase(signal.entry);
}

void Timeline::clear_busy_if_idle() noexcept {
    if (!holds_work() && held_signals_.empty() && ready_signals_.empty() && highest_ready_ <= reached()) busy_ = false;
}

void Timeline::withdraw_timeline_signal(const Operation& operation, const Use& signal) noexcept {
    if (!signal.promised) return;
    if (highest_ready_ != signal.value) {
        highest_withdrawn_ = std::max(highest_withdrawn_, signal.value);
        return;
    }
    if (!ready_signals_.empty() && ready_signals_.back().operation == &operation) ready_signals_.pop_back();
    // Another thread may have seen later work of the queue finish, which seemed to prove this signal too.
    inferred_ = std::min(inferred_, signal.rises_from);
    highest_ready_ = ready_signals_.empty() ? inferred_ : ready_signals_.back().value;
}

void Timeline::restart_value(uint64_t value) noexcept {
    ready_signals_.clear();
    inferred_ = highest_ready_ = 0;
    reached_ = value;
}

void Timeline::clear_timeline() noexcept {
    busy_ = false;
    host_signaller_ = 0;
    highest_wait_ = highest_withdrawn_ = 0;
    held_signals_.clear();
    held_waits_.clear();
    held_wait_count_ = 0;
    read_by_host_ = false;
    host_signal_stack = {};
    timed_out.forget();
    signallers.forget();
}

}  // namespace signalbox
