// What a queue does next. The Planner writes it, and the Sender carries it out before another thread can plan.
#pragma once

#include <vector>

#include "emulation/milestone.h"
#include "emulation/queued_batch.h"

namespace signalbox::emulation {

// The newest milestone of some queue that a queue has waited for, and at which stages. A semaphore wait or a barrier
// holds back all later commands too, so a second wait that this covers can be left out.
struct EarlierWait {
    bool covers(const Milestone& milestone, VkPipelineStageFlags2 wanted) const {
        constexpr VkPipelineStageFlags2 all =
            VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT;
        return serial >= milestone.serial && ((stages & all) != 0 || (wanted & ~stages) == 0);
    }
    void add(uint64_t newer_serial, VkPipelineStageFlags2 more) {
        if (newer_serial == serial) stages |= more;
        if (newer_serial > serial) *this = {newer_serial, more};
    }

    uint64_t serial = 0;
    VkPipelineStageFlags2 stages = 0;
};

struct Plan {
    enum class Action {
        hold,           // The first batch of the backlog waits for a signal that the driver does not have.
        defer,          // It can go once a milestone has finished or a delay has passed.
        signal_relays,  // Before it can go, `new_relays` are signalled behind `producer`, in a call of their own.
        skip,           // It ends when the work before it does, so the driver need not see it.
        send,           // `batches` go in one call, which begins by signalling `new_relays` behind `producer`.
    };

    struct PlannedBatch {
        QueuedBatch* batch;
        VkPipelineStageFlags2 barrier;  // The stages of a barrier that goes before it, if any.
    };

    // A timeline wait that has become a wait for one of `producer`'s relays.
    struct RelayWait {
        size_t batch;  // Its index in `batches`.
        Ref<Milestone> producer;
        VkPipelineStageFlags2 stages;
        Relays::Relay* relay = nullptr;  // Set while the call is being made.
    };

    void clear() {
        batches.clear();
        relay_waits.clear();
        producer = nullptr;
        new_relays = 0;
    }

    std::vector<PlannedBatch> batches;
    std::vector<RelayWait> relay_waits;
    Ref<Milestone> producer;
    size_t new_relays = 0;
    bool has_milestone = false;  // The call ends in one.

    // What the queue takes over once the driver has accepted the call.
    EarlierWait waited_on_itself;
    VkPipelineStageFlags2 barrier_owed = 0;
};

}  // namespace signalbox::emulation
