// Moves batches from the backlogs to the driver, and keeps the application's other queue calls apart from the layer's.
//
// Whichever thread makes a batch ready sends it: the submitter, a thread that signals from the host, or a watcher. A
// thread that finds the queue in use leaves the batch to that user, who looks at the backlog again when it is done.
#pragma once

#include "emulation/planner.h"
#include "emulation/sender.h"
#include "os/threads.h"

namespace signalbox::emulation {

class Scheduler {
public:
    Scheduler(State& state, Completion& completion, Shaker* shaker)
        : state_(state), completion_(completion), planner_(state, completion, shaker), sender_(state, completion) {}

    // Makes the next driver call for the queue's backlog. VK_NOT_READY if there is none to make yet.
    VkResult advance(StateLock& lock, Queue& queue) noexcept SIGNALBOX_REQUIRES(state_mutex);
    // Sends every batch that can go, on all queues.
    void send_ready(StateLock& lock) noexcept SIGNALBOX_REQUIRES(state_mutex);
    // A present will lie behind the queue's last milestone, so this is the last chance to signal relays for that.
    void signal_relays_before_present(StateLock& lock, Queue& queue) noexcept SIGNALBOX_REQUIRES(state_mutex);

    // Call these around a call of the application's on a queue. They do nothing if it is internally synchronised.
    void begin_application_call(StateLock& lock, Queue& queue) SIGNALBOX_REQUIRES(state_mutex);
    static void end_application_call(Queue& queue) SIGNALBOX_REQUIRES(state_mutex);

    // Once exit has begun the layer's threads do nothing, and the application's calls take over their work. Those that
    // ask about progress call the first of these, and those that sleep keep it short by the second.
    void send_if_exiting(StateLock& lock) SIGNALBOX_REQUIRES(state_mutex) {
        if (process_is_exiting()) send_ready(lock);
    }
    static uint64_t sleep_limit(uint64_t timeout) {
        return process_is_exiting() ? std::min(timeout, millisecond_ns) : timeout;
    }
    // A thread whose sleep has run out calls this, in case nothing woke it because the device is lost.
    void check_after_timeout(StateLock& lock) SIGNALBOX_REQUIRES(state_mutex);

    void wait_for_change(StateLock& lock, uint64_t timeout = Deadline::never) SIGNALBOX_REQUIRES(state_mutex);
    void wait_until_free(StateLock& lock, const Queue& queue) SIGNALBOX_REQUIRES(state_mutex) {
        while (queue.user != QueueUser::none) wait_for_change(lock);
    }

    // For calls that cannot join a backlog, such as a present: blocks until `sent` is true. False if that needs a
    // signal which the application has still not submitted after `patience_ns`, or if the device is lost.
    template <class Predicate>
    bool wait_until_sent(StateLock& lock, Predicate sent, uint64_t patience_ns) SIGNALBOX_REQUIRES(state_mutex) {
        if (sent()) return true;
        ++urgent_;
        send_ready(lock);
        const Deadline deadline(patience_ns);
        while (!sent() && !state_.lost && (moving() || !deadline.passed())) {
            wait_for_change(lock, moving() ? Deadline::never : deadline.remaining_ns());
        }
        --urgent_;
        return sent();
    }
    // Whether the first batch of the backlog may go with no further call of the application's.
    static bool moving(const Queue& queue) SIGNALBOX_REQUIRES(state_mutex) {
        return !queue.backlog.empty() && (queue.deferred || queue.user != QueueUser::none);
    }

    // Empties every backlog, and returns how many of the application's batches were thrown away.
    size_t drop_backlogs(StateLock& lock) noexcept SIGNALBOX_REQUIRES(state_mutex);

private:
    bool moving() const SIGNALBOX_REQUIRES(state_mutex);
    VkResult carry_out(StateLock& lock, Queue& queue, Plan::Action action) SIGNALBOX_REQUIRES(state_mutex);
    void retry_or_lose_device(StateLock& lock, Queue& queue, VkResult result) noexcept SIGNALBOX_REQUIRES(state_mutex);

    State& state_;
    Completion& completion_;
    Planner planner_;
    Sender sender_;
    uint32_t urgent_ SIGNALBOX_GUARDED_BY(state_mutex) = 0;  // Counts the threads in wait_until_sent().
};

}  // namespace signalbox::emulation
