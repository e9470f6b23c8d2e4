// The application's submits, presents and idles. Any number of threads may be in them on one queue.
#pragma once

#include "emulation/intake.h"
#include "emulation/scheduler.h"

namespace signalbox::emulation {

class QueueCalls {
public:
    QueueCalls(State& state, Completion& completion, Intake& intake, Scheduler& scheduler)
        : state_(state), completion_(completion), intake_(intake), scheduler_(scheduler) {}

    VkResult submit(const Submission& submission);
    VkResult present(const Submission& submission);
    VkResult wait_idle(std::span<Queue> queues, bool whole_device);

private:
    void end_borrowing(StateLock& lock, Queue& queue, uint64_t first, uint64_t last) SIGNALBOX_REQUIRES(state_mutex);

    State& state_;
    Completion& completion_;
    Intake& intake_;
    Scheduler& scheduler_;
};

}  // namespace signalbox::emulation
