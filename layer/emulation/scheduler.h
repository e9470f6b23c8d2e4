// Moves held batches to the driver, and keeps the application's other queue calls apart from the layer's.
//
// Whichever thread makes a batch ready releases it: the submitter, a host signaller or a watcher. A thread that
// finds a queue claimed leaves its work to the claimer, who looks again when done. Everything here is called with the
// state's mutex held, and may let it go meanwhile.
#pragma once

#include "emulation/planner.h"
#include "emulation/release.h"
#include "os/threads.h"

namespace signalbox::emulation {

class Scheduler {
public:
    Scheduler(State& state, Completion& completion, Shaker* shaker)
        : state_(state), completion_(completion), planner_(state, completion, shaker), releaser_(state, completion) {}

    // Makes the next driver call for the queue's held batches. VK_NOT_READY if there is none to make yet.
    VkResult advance(Lock& lock, Queue& queue) noexcept;
    // Releases every batch that can go.
    void pump(Lock& lock) noexcept;
    // Provides the edges that a present on this queue would otherwise get in the way of.
    void offer_before_present(Lock& lock, Queue& queue) noexcept;

    // Bracket a call of the application's on a queue. One that is internally synchronised needs no claim.
    void lend(Lock& lock, Queue& queue);
    void end_loan(Queue& queue);

    // Once exit has begun the layer's threads do nothing, and the application's calls take over: those that ask about
    // progress call stand_in(), and those that sleep keep it short.
    void stand_in(Lock& lock) {
        if (process_is_exiting()) pump(lock);
    }
    static uint64_t nap(uint64_t timeout) { return process_is_exiting() ? std::min(timeout, millisecond_ns) : timeout; }
    // For a thread that slept until its time ran out.
    void look_around(Lock& lock);

    void wait_for_change(Lock& lock, uint64_t timeout = Deadline::never);
    void wait_unclaimed(Lock& lock, const Queue& queue) {
        while (queue.claim != Claim::none) wait_for_change(lock);
    }

    // For calls that cannot be held: blocks until `released` is true. False if that needs a signal which the
    // application has still not submitted after `patience_ns`, or if the device is lost.
    template <class Predicate>
    bool wait_for_release(Lock& lock, Predicate released, uint64_t patience_ns) {
        if (released()) return true;
        ++urgent_;
        pump(lock);
        const Deadline deadline(patience_ns);
        while (!released() && !state_.lost && (moving() || !deadline.passed())) {
            wait_for_change(lock, moving() ? Deadline::never : deadline.remaining_ns());
        }
        --urgent_;
        return released();
    }
    // Whether the queue's first held batch may go with no further call of the application's.
    static bool moving(const Queue& queue) {
        return !queue.held.empty() && (queue.timed || queue.claim != Claim::none);
    }

    // Throws away all held work, and returns the number of the application's batches in it.
    size_t drop_held(Lock& lock) noexcept;

private:
    bool moving() const;
    VkResult carry_out(Lock& lock, Queue& queue, Plan::Action action);
    void fail_late(Lock& lock, Queue& queue, VkResult result) noexcept;

    State& state_;
    Completion& completion_;
    Planner planner_;
    Releaser releaser_;
    uint32_t urgent_ = 0;  // Threads in wait_for_release().
};

}  // namespace signalbox::emulation
