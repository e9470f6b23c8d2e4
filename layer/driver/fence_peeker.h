// Answers the layer's own questions about fences without blocking, on any driver. See Driver::peek_fence.
#pragma once

#include "driver/driver.h"
#include "driver/fence_follower.h"
#include "driver/status_habit.h"

namespace signalbox {

class FencePeeker {
public:
    FencePeeker(const DeviceDispatch& vk, const DeviceTraits& traits)
        : of_submits_(vk, traits.unreliable_fences), of_presentation_(vk, traits.unreliable_fences), follower_(vk) {}

    // A driver may keep the two kinds of fence in different kernel objects, so each has a habit of its own.
    StatusHabit& habit(FenceSource source) { return source == FenceSource::submit ? of_submits_ : of_presentation_; }

    VkResult peek(VkFence fence, FenceSource source) {
        return habit(source).blocks() ? follower_.status(fence) : habit(source).ask(fence);
    }

    // Has the answer ready for the first question about a fence that the driver has just accepted.
    void note_submitted(const Submission& submission) {
        if (!of_submits_.blocks() || !submission.fence() || submission.call == Call::present) return;
        const bool in_order = submission.call != Call::bind_sparse;
        follower_.follow(submission.fence(), in_order ? std::optional(submission.queue) : std::nullopt);
    }

    // Call this before resetting, replacing or destroying fences: a thread of the layer may be using one.
    void forget(std::span<const VkFence> fences) {
        of_submits_.forget(fences);
        of_presentation_.forget(fences);
        follower_.forget(fences);
    }
    void forget(VkFence fence) { forget({&fence, 1}); }

    void stop() {
        of_submits_.stop();
        of_presentation_.stop();
        follower_.stop();
    }

private:
    StatusHabit of_submits_;
    StatusHabit of_presentation_;
    FenceFollower follower_;
};

}  // namespace signalbox
