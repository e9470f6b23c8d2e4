// A batch on its way to the driver. It owns a deep copy of everything, so it can outlive the call that made it.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "api/calls.h"
#include "emulation/objects.h"
#include "support/arena.h"
#include "support/deadline.h"

namespace signalbox::emulation {

struct HeldBatch : Pooled<HeldBatch> {
    struct Use {
        Ref<Semaphore> semaphore;
        // For a binary wait, `op.value` is the number of signals that must reach the driver first.
        SemaphoreOp op;
        const void* chain;  // Of its VkSemaphoreSubmitInfo.

        bool timeline() const { return semaphore->timeline.load(std::memory_order_relaxed); }
    };

    // A structure that cannot be copied. It is lent to the driver if the batch goes down during its own call.
    struct Borrowed {
        const void** link;
        VkStructureType type;
    };

    // Copies all but the semaphores: command buffers, binds and chains.
    void copy_work(const Batch& batch);
    void copy_chain(const void* source, const void** link);
    void drop_borrowed();

    // Whether the driver need not see it: it has nothing but timeline waits and signals.
    bool only_orders() const;
    bool signals_timeline() const;

    // Gives it to the driver with these waits and signals, which are all binary, and with `prelude`, if there is one,
    // before its command buffers. Uses no shared state.
    struct DriverOp {
        SemaphoreOp op;
        const void* chain;
    };
    VkResult submit(const DeviceDispatch& vk, VkQueue queue, std::span<const DriverOp> driver_waits,
                    std::span<const DriverOp> driver_signals, VkCommandBuffer prelude, VkFence driver_fence,
                    Arena& scratch) const;

    void prefetch_buffers() const {
        prefetch(waits.data(), sizeof(Use));
        prefetch(signals.data(), sizeof(Use));
    }
    void clear();

    Call call = Call::submit;
    uint64_t number = 0;  // As messages count a queue's batches.
    std::vector<Use> waits;
    std::vector<Use> signals;
    Ref<Fence> fence;
    bool fence_marks = false;    // The fence can serve as this batch's marker.
    bool fence_trails = false;   // The batch is the layer's, and carries the fence of the one before it.
    bool needs_marker = false;   // Even if it signals no timeline.
    bool follows_binds = false;  // Its fence covers sparse binds that went down in earlier driver calls.
    uint64_t delay_ns = 0;       // From the shake setting.
    std::optional<Deadline> due;

    const void* chain = nullptr;
    VkSubmitFlags flags = 0;
    uint32_t command_buffer_count = 0;
    const void* work = nullptr;  // VkCommandBuffer[], VkCommandBufferSubmitInfo[] or one VkBindSparseInfo.
    std::vector<Borrowed> borrowed;
    Arena arena;
};

}  // namespace signalbox::emulation
