// Decides when each queue's held batches go to the driver, and keeps the application's other queue calls apart
// from the layer's.
//
// Whichever thread makes a batch ready releases it: the submitter, a host signaller or a watcher. A thread that
// finds a queue claimed leaves its work to the claimer, who looks again when done.
#pragma once

#include "emulation/completion.h"
#include "emulation/intake.h"
#include "emulation/release.h"

namespace signalbox::emulation {

class Scheduler {
public:
    Scheduler(State& state, Completion& completion, std::optional<uint64_t> shake_seed)
        : state_(state), completion_(completion), intake_(state, shake_seed), releaser_(state, completion) {}

    // These take the lock themselves.
    VkResult submit(const Submission& submission);
    VkResult present(const Submission& submission);
    VkResult wait_idle(std::span<Queue> queues, bool whole_device);

    // Releases every batch that can go.
    void pump(Lock& lock) noexcept;

    void claim(Lock& lock, Queue& queue);
    void unclaim(Lock& lock, Queue& queue);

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
    void report_missing_signal(Lock& lock, const char* call, VkSemaphore binary, const char* outcome) noexcept;

    // The application took back a fence that was marking this queue's work.
    void replace_marker(Lock& lock, Queue& queue) noexcept;

    // Throws away all held work, and returns the number of batches that it came from.
    size_t drop_held(Lock& lock) noexcept;

    // What a call answers on a lost device. If the loss is the layer's own, the driver's work is let finish first,
    // since the application will take the answer as leave to free it.
    VkResult lost_result(Lock& lock);

    void stop(Lock& lock);

private:
    // The call that is waiting to hear whether its first batch goes down.
    struct Caller {
        const HeldBatch* first = nullptr;
        VkResult result = VK_SUCCESS;
    };

    void pump(Lock& lock, Caller& caller) noexcept;
    bool can_go(Queue& queue);
    bool moving() const;
    void wait_for_change(Lock& lock, uint64_t timeout);
    void wait_unclaimed(Lock& lock, const Queue& queue);
    VkResult hold(Lock& lock, Queue& queue, const Submission& submission, Fence* fence);
    void end_borrowing(Lock& lock, Queue& queue, uint64_t first_number);
    void fail_late(Lock& lock, const Queue& queue, VkResult result) noexcept;
    void report(Lock& lock, const Finding& finding) noexcept;
    void run_timer();

    State& state_;
    Completion& completion_;
    Intake intake_;
    Releaser releaser_;
    uint32_t urgent_ = 0;  // Threads in wait_for_release().
    std::thread timer_;    // Serves shake delays, and polls for tracks that have no watcher.
    std::condition_variable timer_alarm_;
};

}  // namespace signalbox::emulation
