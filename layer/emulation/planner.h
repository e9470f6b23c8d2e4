// Decides how far a queue's held batches can go in one driver call, and what each of their waits becomes.
//
// Everything here is called with the state's mutex held, and keeps it.
#pragma once

#include "emulation/completion.h"
#include "emulation/shaker.h"

namespace signalbox::emulation {

class Planner {
public:
    Planner(State& state, Completion& completion, Shaker* shaker)
        : state_(state), completion_(completion), shaker_(shaker) {}

    // Fills in the queue's plan. `urgent` says that a thread is blocked until some batch has gone.
    Plan::Action plan(Queue& queue, bool urgent);

    // For a queue that is about to get work with no room for spares in it. True if its plan is now an offer.
    bool plan_parting_offer(Queue& queue);

private:
    Plan::Action add_step(Queue& queue, HeldBatch& batch, bool urgent);
    Plan::Action route(Queue& queue, const HeldBatch& batch, HeldBatch::Use& wait, bool urgent,
                       VkPipelineStageFlags2& barrier);
    Plan::Action route_across(Queue& queue, Marker& producer, HeldBatch::Use& wait);
    Plan::Action hold_for(Marker& marker);
    bool plan_spares(Queue& queue, size_t at_least);
    size_t spares_lacking(const Marker& marker, size_t at_least) const;

    State& state_;
    Completion& completion_;
    Shaker* shaker_;
};

}  // namespace signalbox::emulation
