// A point in a queue's work whose completion a driver fence reveals.
#pragma once

#include <vector>

#include "emulation/fence.h"
#include "emulation/recycler.h"
#include "emulation/semaphore.h"

namespace signalbox::emulation {

struct Track;

struct Marker : Pooled<Marker> {
    struct Signal {
        Ref<Semaphore> timeline;
        uint64_t value;
    };

    // The layer's own fence goes back only now, when no thread can still be waiting on it.
    void clear() {
        if (own_fence) recycler->give_back_fence(own_fence, serial != 0);
        own_fence = VK_NULL_HANDLE;
        borrowed_fence = nullptr;
        signals.clear();
        serial = offered = takers = 0;
        done = false;
    }

    // Null if the application took its fence back early; a later marker then stands in.
    VkFence fence() const { return borrowed_fence ? borrowed_fence->handle() : own_fence; }

    Track* track = nullptr;
    uint64_t serial = 0;  // Zero until the driver has it.
    Recycler* recycler = nullptr;
    VkFence own_fence = VK_NULL_HANDLE;
    Ref<Fence> borrowed_fence;
    std::vector<Signal> signals;
    bool done = false;

    Edges spares;        // Signalled right after it, and not yet waited for.
    size_t offered = 0;  // How many have been,
    size_t takers = 0;   // and how many waits have wanted one.
    Edges spent;         // Waited for before it, and so free when it is done.
};

}  // namespace signalbox::emulation
