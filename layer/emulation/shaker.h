// The `shake` setting: it delays batches, and delays their signals further, in ways that the specification allows. The
// emulation has a Shaker only under that setting.
#pragma once

#include <functional>

#include "emulation/state.h"

namespace signalbox::emulation {

class Shaker {
public:
    // `on_due` runs on the shaker's thread, under the lock, when a delay has passed.
    Shaker(State& state, uint64_t seed, std::function<void(StateLock&)> on_due)
        : state_(state), seed_(seed), on_due_(std::move(on_due)) {}

    VkResult start();
    void stop(StateLock& lock) SIGNALBOX_REQUIRES(state_mutex);

    // Gives a new batch its delay. May return a batch to follow it, with its timeline signals and its fence.
    Ref<QueuedBatch> shake(const Queue& queue, QueuedBatch& batch) SIGNALBOX_REQUIRES(state_mutex);
    // Whether a batch that could go now must wait.
    bool delays(QueuedBatch& batch) SIGNALBOX_REQUIRES(state_mutex);

private:
    uint64_t delay_ns(const Queue& queue, uint64_t number, uint64_t part) const;
    void run();

    State& state_;
    uint64_t seed_;
    std::function<void(StateLock&)> on_due_;
    std::optional<Deadline> next_due_ SIGNALBOX_GUARDED_BY(state_mutex);
    Condition alarm_;
    LayerThread thread_;
};

}  // namespace signalbox::emulation
