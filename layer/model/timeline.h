// The value of a timeline semaphore: what the application knows it to be, and the signals and waits still to come.
#pragma once

#include <atomic>

#include "model/operation.h"
#include "model/signallers.h"
#include "model/timed_out.h"
#include "support/ring.h"

namespace signalbox {

// Recycles the nodes of HeldValues, so that holding work allocates nothing in the steady state.
class HeldEntries {
public:
    void insert(HeldValues& values, Operation& operation, Use& use);
    void erase(HeldValues& values, Operation& operation, Use& use) noexcept;

private:
    std::vector<HeldValues::node_type> unused_;
};

class Timeline {
public:
    struct ReadySignal {
        uint64_t value = 0;
        Ref<Operation> operation;
    };

    // These need no lock. A host signal stores `reached` and then loads `busy`, a submit does the reverse, so one of
    // the two always sees the other.

    // Set by the host, or shown by the driver to the application.
    uint64_t reached() const { return reached_.load(); }
    // Unfinished queue work signals it or waits for it, so a host signal must take the lock.
    bool busy() const { return busy_.load(); }
    // Relaxed: it is stored before `reached` rises, so whoever has read that value finds it.
    uint32_t host_signaller() const { return host_signaller_.load(std::memory_order_relaxed); }
    void raise_reached(uint64_t value) {
        uint64_t current = reached_.load(std::memory_order_relaxed);
        while (current < value && !reached_.compare_exchange_weak(current, value)) {
        }
    }
    void signal_from_host(uint64_t value, uint32_t thread) {
        host_signaller_.store(thread, std::memory_order_relaxed);
        signallers.add(thread);
        raise_reached(value);
    }
    void undo_host_signal(uint64_t value, uint64_t before) {
        if (before < value) reached_.compare_exchange_strong(value, before);
    }

    // The value that the application can be sure of.
    uint64_t known() const { return std::max(reached(), inferred_); }
    // The value that it will reach with no further call.
    uint64_t promised() const { return std::max(reached(), highest_ready_); }
    uint64_t highest_pending() const {
        return held_signals_.empty() ? promised() : std::max(promised(), held_signals_.rbegin()->first);
    }
    uint64_t highest_ready() const { return highest_ready_; }
    uint64_t highest_wait() const { return highest_wait_; }
    // A failed call left its signal of this value on record, because other work had been ordered after it.
    bool was_withdrawn(uint64_t value) const { return value <= highest_withdrawn_ && value > reached(); }
    bool was_read() const { return highest_wait_ > 0 || read_by_host_; }
    bool holds_work() const { return held_wait_count_ > 0; }

    // Ascending, and not yet known to have run.
    const Ring<ReadySignal>& ready_signals() const { return ready_signals_; }
    const HeldValues& held_signals() const { return held_signals_; }
    // Kept only if the device limits the difference between values.
    const HeldValues& held_waits() const { return held_waits_; }
    const ReadySignal* ready_signal_reaching(uint64_t value) const {
        return ready_signals_.first_not([value](const ReadySignal& signal) { return signal.value < value; });
    }
    Operation* held_signal_reaching(uint64_t value) const {
        const auto found = held_signals_.lower_bound(value);
        return found == held_signals_.end() ? nullptr : found->second;
    }

    // An operation is held, and later released or withdrawn.
    void hold_wait(Operation& operation, Use& wait, HeldEntries* entries);
    void hold_signal(Operation& operation, Use& signal, HeldEntries& entries) {
        entries.insert(held_signals_, operation, signal);
    }
    void unhold_wait(Operation& operation, Use& wait, HeldEntries& entries) noexcept;
    void unhold_signal(Operation& operation, Use& signal, HeldEntries& entries) noexcept {
        entries.erase(held_signals_, operation, signal);
    }

    // The value will get this far, by a signal that is on record or by one that is not.
    void promise(Operation& operation, uint64_t value) noexcept {
        if (ready_signals_.size() == remembered_operations) ready_signals_.pop_front();
        ready_signals_.push_back({value, &operation});
        highest_ready_ = value;
    }
    void promise(uint64_t value) noexcept { highest_ready_ = std::max(highest_ready_, value); }

    // The first ready signal has been seen to run.
    Ref<Operation> retire_first_signal() noexcept {
        ReadySignal signal = ready_signals_.pop_front();
        inferred_ = signal.value;
        return std::move(signal.operation);
    }
    // A signal that is still held has been seen to run.
    void retire_held_signal(Use& signal) noexcept;
    void note_host_read() { read_by_host_ = true; }
    // Lets host signals go without the lock again, if no queue work signals it or waits for it any more.
    void clear_busy_if_idle() noexcept;

    Stack host_signal_stack;
    TimedOut timed_out;
    Signallers signallers;

protected:
    void add_timeline_wait(uint64_t value) {
        mark_busy();
        highest_wait_ = std::max(highest_wait_, value);
    }
    // Makes room for the signal, since it may become ready inside a wait, which must not allocate.
    void add_timeline_signal(const Operation& operation) {
        signallers.add(operation.origin.thread);
        mark_busy();
        const size_t pending = ready_signals_.size() + held_signals_.size() + operation.signals.size();
        ready_signals_.reserve(std::min(pending, remembered_operations));
    }
    void withdraw_timeline_signal(const Operation& operation, const Use& signal) noexcept;
    // For a new payload.
    void restart_value(uint64_t value) noexcept;
    void drop_ready_signals() noexcept { ready_signals_.clear(); }
    void clear_timeline() noexcept;

private:
    // Only the lock's holder writes it, so the relaxed load is exact. The store is the one that a host signal pairs
    // with.
    void mark_busy() {
        if (!busy_.load(std::memory_order_relaxed)) busy_ = true;
    }

    std::atomic<uint64_t> reached_{0};
    std::atomic<bool> busy_{false};
    std::atomic<uint32_t> host_signaller_{0};

    uint64_t inferred_ = 0;  // Signalled by work that the application has seen finish.
    uint64_t highest_ready_ = 0;
    uint64_t highest_wait_ = 0;
    uint64_t highest_withdrawn_ = 0;
    Ring<ReadySignal> ready_signals_;
    HeldValues held_signals_;
    HeldValues held_waits_;
    uint32_t held_wait_count_ = 0;
    bool read_by_host_ = false;
};

}  // namespace signalbox
