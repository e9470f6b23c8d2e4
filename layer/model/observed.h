// What the application knows to have finished. That is one clock, so "has it finished?" is one comparison.
//
// Some work is only *presumed* to have finished, so that no working program draws an error. That is work whose end
// another process can see, and work that stands before a sparse bind or a submit that may have passed it. Such work
// could still be what hangs, so the diagnosis needs a second clock, which has only what is *proven*.
//
// Nothing here knows what the device has really done. Evidence decides what each answer of the driver proves.
#pragma once

#include "model/fence.h"
#include "model/semaphore.h"
#include "trace/sink.h"

namespace signalbox {

class Observed {
public:
    Observed(const Queues& queues, bool pedantic, TraceSink* trace);

    // Needs no lock.
    const ObservedClock& clock() const { return published_; }

    bool finished(const Operation& operation) const {
        if (operation.needs_no_proof) return true;
        if (operation.is_acquire()) return acquire_finished(operation);
        return clock_[operation.lane->index] >= operation.position();
    }
    bool proven(const Operation& operation) const {
        if (operation.needs_no_proof || operation.is_acquire()) return finished(operation);
        return std::max(proven_[operation.sure_index()], operation.lane->idled) >= operation.position();
    }
    uint64_t finished_count(const Lane& lane) const { return clock_[lane.index] / 2; }
    // Also proves the signals and the fence of the operation, which a single signal of it does not.
    bool wholly_finished(const Operation& operation) const;
    // Whether its objects count as in use. Work that signals a shared object does not, even while it is held here:
    // another process may have released it, and told the application that it has finished.
    bool is_pending(const Operation& operation) const {
        return !finished(operation) && !(operation.excused && has_shared_timelines_);
    }
    bool in_use(const Fence& fence) const;
    bool ordered(const Operation& before, const Operation& after) const;

    // Drops the ready signals that the application has seen run by other means.
    void refresh(Timeline& timeline) const noexcept {
        while (!timeline.ready_signals().empty() && finished(*timeline.ready_signals().front().operation))
            timeline.retire_first_signal();
    }

    // All that is ordered before the clock has finished.
    void learn(const Clock& clock) noexcept {
        proven_.join(clock);
        presume(clock);
    }
    void learn(const Operation& operation) noexcept {
        proven_.join(operation.sure_clock());
        presume(operation.clock);
    }
    // The lane's ready work has finished, except perhaps for its sparse binds.
    void learn_ready_submits(const Lane& lane) noexcept;
    // It counts as finished, although nothing has shown that.
    void presume(const Clock& clock) noexcept;
    // Every signal up to the first that reaches the value has run.
    void learn_signals(Timeline& timeline, uint64_t value) noexcept;
    // The lane's newest finished operation has made all of its signals too. Returns its position.
    uint64_t round_up(const Lane& lane) noexcept;
    void learn_wholly(const Operation& operation) noexcept;
    void learn_queue_idle(uint64_t moment) noexcept { queue_idled_ = moment; }
    void learn_device_idle(uint64_t moment) noexcept { device_idled_ = moment; }

    // Someone else can signal some objects, and tell the application, without our seeing either.
    bool has_shared_objects() const { return has_shared_objects_; }
    bool has_shared_timelines() const { return has_shared_timelines_; }
    void note_shared(bool timeline) noexcept {
        has_shared_objects_ = true;
        has_shared_timelines_ |= timeline;
    }

private:
    bool acquire_finished(const Operation& acquire) const;
    void learn_from_presents() noexcept;
    void retire(Lane& lane) noexcept;

    const std::vector<Lane*>& lanes_;
    const bool pedantic_;
    TraceSink* const trace_;
    ObservedClock published_;  // A copy of `clock_`.
    Clock clock_;
    Clock proven_;
    uint64_t queue_idled_ = 0;
    uint64_t device_idled_ = 0;
    bool has_shared_objects_ = false;
    bool has_shared_timelines_ = false;
};

}  // namespace signalbox
