// Decides how much of a queue's backlog can go in one driver call, and what each of its timeline waits becomes.
#pragma once

#include "emulation/completion.h"
#include "emulation/shaker.h"

namespace signalbox::emulation {

class Planner {
public:
    Planner(State& state, Completion& completion, Shaker* shaker)
        : state_(state), completion_(completion), shaker_(shaker) {}

    // Fills in the queue's plan. `urgent` says that a thread is blocked until some batch has been sent.
    Plan::Action plan(Queue& queue, bool urgent) SIGNALBOX_REQUIRES(state_mutex);

    // For a queue that is about to get a present or a sparse bind, neither of which can signal relays itself. True if
    // the plan is now to signal some first.
    bool plan_relay_call(Queue& queue) SIGNALBOX_REQUIRES(state_mutex);

private:
    Plan::Action add_batch(Queue& queue, QueuedBatch& batch, bool urgent) SIGNALBOX_REQUIRES(state_mutex);
    Plan::Action plan_wait(Queue& queue, const QueuedBatch& batch, QueuedBatch::Use& wait, bool urgent,
                           VkPipelineStageFlags2& barrier) SIGNALBOX_REQUIRES(state_mutex);
    Plan::Action plan_relay_wait(Queue& queue, Milestone& producer, QueuedBatch::Use& wait)
        SIGNALBOX_REQUIRES(state_mutex);
    static Plan::Action defer_until(Milestone& milestone) SIGNALBOX_REQUIRES(state_mutex);
    bool plan_relays(Queue& queue, size_t at_least) SIGNALBOX_REQUIRES(state_mutex);
    size_t relays_lacking(const Milestone& milestone, size_t at_least) const SIGNALBOX_REQUIRES(state_mutex);

    State& state_;
    Completion& completion_;
    Shaker* shaker_;
};

}  // namespace signalbox::emulation
