// The stage masks of waits and signals. Needs no lock.
#pragma once

#include "os/compiler.h"
#include "rules/parameters.h"

namespace signalbox::rules {

inline constexpr VkPipelineStageFlags2 known_32_bit_stages = (1U << 26) - 1;

namespace detail {
SIGNALBOX_COLD void check_mask(Verdict& verdict, const Model& model, const Submission& submission, const Path& path,
                               VkPipelineStageFlags2 stages, bool signal);
}  // namespace detail

inline void check_stages(Verdict& verdict, const Model& model, const Submission& submission, size_t batch_index) {
    const VkPipelineStageFlags2 usable = model.traits.queues[submission.queue].usable_stages;
    const auto check = [&](std::span<const SemaphoreOp> ops, VkPipelineStageFlags2 plain, const char* pattern,
                           bool signal) {
        for (const SemaphoreOp& op : ops) {
            if ((op.stages & ~plain) == 0 && (op.stages != 0 || submission.call == Call::submit2)) continue;
            const auto index = static_cast<size_t>(&op - ops.data());
            detail::check_mask(verdict, model, submission, {pattern, batch_index, index}, op.stages, signal);
        }
    };
    const Batch& batch = submission.batches[batch_index];
    if (submission.call == Call::submit) {
        check(batch.waits, usable & known_32_bit_stages, "pSubmits[{}].pWaitDstStageMask[{}]", false);
    } else if (submission.call == Call::submit2) {
        check(batch.waits, usable, "pSubmits[{}].pWaitSemaphoreInfos[{}].stageMask", false);
        check(batch.signals, usable, "pSubmits[{}].pSignalSemaphoreInfos[{}].stageMask", true);
    }
}

// The stages that a queue of this device can wait and signal at.
VkPipelineStageFlags2 usable_stages(const DeviceTraits& traits, VkQueueFlags capabilities);

// The stages that the features and extensions of a device leave disabled.
VkPipelineStageFlags2 disabled_stages(const VkDeviceCreateInfo& info);

}  // namespace signalbox::rules
