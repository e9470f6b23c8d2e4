// A *milestone* is the end of a driver call that has a fence. When the layer sees that fence signalled, it raises the
// timelines that the call's last batch signals.
#pragma once

#include <vector>

#include "emulation/fence.h"
#include "emulation/predecessors.h"
#include "emulation/recycler.h"
#include "emulation/semaphore.h"

namespace signalbox::emulation {

struct MilestoneList;

struct Milestone : Pooled<Milestone> {
    struct Signal {
        Ref<Semaphore> timeline;
        uint64_t value;
    };

    // The layer's own fence is recycled only now, when no thread can still be waiting for it.
    void clear() {
        if (own_fence) recycler->give_back_fence(own_fence, serial != 0);
        own_fence = VK_NULL_HANDLE;
        application_fence = nullptr;
        signals.clear();
        predecessors.clear();
        serial = relays_signalled = consumers = 0;
        done = false;
    }

    // Null if a wrong program has reset or destroyed its fence too early. A later milestone's fence then serves.
    VkFence fence() const SIGNALBOX_REQUIRES(state_mutex) {
        return application_fence ? application_fence->handle() : own_fence;
    }

    MilestoneList* list = nullptr;
    uint64_t serial = 0;  // Counts the milestones of its list. Zero until the driver has it.
    Recycler* recycler = nullptr;
    // It has one of these two.
    VkFence own_fence = VK_NULL_HANDLE;
    Ref<Fence> application_fence;
    std::vector<Signal> signals;
    Predecessors predecessors;
    bool done = false;

    Relays relays;                // Signalled right after it, and still free for another queue to wait for.
    size_t relays_signalled = 0;  // Including those that have been taken.
    size_t consumers = 0;         // The waits of other queues that have wanted one.
    Relays consumed_relays;       // Waited for before it, and so ready for reuse once it is done.
};

}  // namespace signalbox::emulation
