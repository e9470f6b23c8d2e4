// Carries out a queue's plan. If a function fails or throws, the batches are still in the backlog, and nothing that
// the application can see has changed.
#pragma once

#include "emulation/completion.h"
#include "emulation/driver_call.h"

namespace signalbox::emulation {

class Sender {
public:
    Sender(State& state, Completion& completion) : state_(state), completion_(completion) {}

    // One for each Plan::Action that moves something.
    VkResult signal_relays(StateLock& lock, Queue& queue) SIGNALBOX_REQUIRES(state_mutex);
    void skip(Queue& queue) SIGNALBOX_REQUIRES(state_mutex);
    VkResult send(StateLock& lock, Queue& queue) SIGNALBOX_REQUIRES(state_mutex);

private:
    class MovedRelays;

    VkResult add_batches(Queue& queue, DriverCall& call) SIGNALBOX_REQUIRES(state_mutex);
    VkResult make(StateLock& lock, Queue& queue, const DriverCall& call, VkFence fence) SIGNALBOX_REQUIRES(state_mutex);
    static void pass_on_predecessors(Queue& queue, Milestone* milestone, Fence* fence) noexcept
        SIGNALBOX_REQUIRES(state_mutex);
    void commit(Queue& queue, Milestone* milestone) noexcept SIGNALBOX_REQUIRES(state_mutex);

    State& state_;
    Completion& completion_;
};

}  // namespace signalbox::emulation
