// All of the `shake` setting: delays batches, and parts their signals from them, in ways that the specification allows.
// The emulation has one only under that setting.
//
// Everything here but start() is called with the state's mutex held.
#pragma once

#include <functional>

#include "emulation/state.h"

namespace signalbox::emulation {

class Shaker {
public:
    // `on_due` runs on the shaker's thread, under the lock, when a delay has passed.
    Shaker(State& state, uint64_t seed, std::function<void(Lock&)> on_due)
        : state_(state), seed_(seed), on_due_(std::move(on_due)) {}

    VkResult start();
    void stop(Lock& lock);

    // Gives a new batch its delay. May return a batch to follow it, with its timeline signals and its fence.
    Ref<HeldBatch> shake(const Queue& queue, HeldBatch& batch);
    // Whether a batch that could go now must wait.
    bool delays(HeldBatch& batch);

private:
    uint64_t delay_ns(const Queue& queue, uint64_t number, uint64_t part) const;
    void run();

    State& state_;
    uint64_t seed_;
    std::function<void(Lock&)> on_due_;
    std::optional<Deadline> next_due_;
    std::condition_variable alarm_;
    LayerThread thread_;
};

}  // namespace signalbox::emulation
