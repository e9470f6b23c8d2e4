// Carries out a queue's plan.
//
// Everything here is called with the state's mutex held, and lets it go while in the driver. If a function fails or
// throws, the batches are still held and nothing that the application can see has changed.
#pragma once

#include "emulation/completion.h"
#include "emulation/driver_call.h"

namespace signalbox::emulation {

class Releaser {
public:
    Releaser(State& state, Completion& completion) : state_(state), completion_(completion) {}

    VkResult offer(Lock& lock, Queue& queue);
    void skip(Queue& queue);
    VkResult send(Lock& lock, Queue& queue);

private:
    class Spares;

    VkResult add_steps(Queue& queue, DriverCall& call);
    VkResult make(Lock& lock, Queue& queue, const DriverCall& call, VkFence fence);
    void commit(Queue& queue, Marker* marker) noexcept;

    State& state_;
    Completion& completion_;
};

}  // namespace signalbox::emulation
