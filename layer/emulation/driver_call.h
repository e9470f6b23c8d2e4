// Puts together the arguments of one vkQueueSubmit, vkQueueSubmit2 or vkQueueBindSparse for the driver.
#pragma once

#include <span>

#include "driver/fence_calls.h"
#include "emulation/queued_batch.h"

namespace signalbox::emulation {

class DriverCall {
public:
    // A wait or signal on a binary semaphore.
    struct Op {
        SemaphoreOp op;
        const void* chain;
    };
    using Ops = std::span<const Op>;

    DriverCall(Arena& scratch, Call call, size_t most_batches);

    // Adds a batch that runs `prelude` and then the work of `batch`. Either may be null.
    void add(const QueuedBatch* batch, Ops waits, Ops signals, VkCommandBuffer prelude);

    // It reads nothing that the lock guards.
    VkResult make(const DeviceDispatch& vk, const FenceCalls& fence_calls, VkQueue queue, VkFence fence) const;

private:
    union Infos {
        VkSubmitInfo* submits;
        VkSubmitInfo2* submits2;
        VkBindSparseInfo* binds;
    };

    Arena& scratch_;
    Call call_;
    Infos infos_{};
    uint32_t count_ = 0;
};

}  // namespace signalbox::emulation
