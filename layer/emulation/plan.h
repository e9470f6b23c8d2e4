// What a queue does next: the planner writes it, and the releaser carries it out before the lock is let go.
#pragma once

#include <vector>

#include "emulation/held_batch.h"
#include "emulation/marker.h"

namespace signalbox::emulation {

// The newest marker of one queue that another's later commands are already behind, and at which stages.
struct Waited {
    bool covers(const Marker& marker, VkPipelineStageFlags2 wanted) const {
        constexpr VkPipelineStageFlags2 all =
            VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT;
        return serial >= marker.serial && ((stages & all) != 0 || (wanted & ~stages) == 0);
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
        await_signal,  // Only the application can move the first held batch on.
        await_time,    // It will move on by itself, when the driver has finished something or a delay has passed.
        offer,         // First `spares` edges are signalled behind `producer`, by a call of their own.
        skip,          // The first batch ends when the work before it does, so the driver need not see it.
        send,          // The steps go down in one call, which begins by signalling `spares` edges behind `producer`.
    };

    struct Step {
        HeldBatch* batch;
        VkPipelineStageFlags2 barrier;  // The stages of one that goes before it.
    };

    // A wait of a step on a spare edge.
    struct Link {
        size_t step;
        Ref<Marker> producer;
        VkPipelineStageFlags2 stages;
        Edges::Edge* edge = nullptr;  // While it is being sent.
    };

    void clear() {
        steps.clear();
        links.clear();
        producer = nullptr;
        spares = 0;
    }

    std::vector<Step> steps;
    std::vector<Link> links;
    Ref<Marker> producer;
    size_t spares = 0;
    bool marks = false;  // The call gets a marker.

    // What the queue's fields of these names become.
    Waited waited_on_itself;
    VkPipelineStageFlags2 barrier_owed = 0;
};

}  // namespace signalbox::emulation
