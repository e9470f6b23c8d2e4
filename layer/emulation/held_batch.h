// A batch on its way to the driver. It owns a deep copy of everything, so it can outlive the call that made it.
#pragma once

#include <optional>
#include <vector>

#include "api/calls.h"
#include "emulation/fence.h"
#include "emulation/semaphore.h"
#include "support/arena.h"
#include "support/deadline.h"

namespace signalbox::emulation {

struct HeldBatch : Pooled<HeldBatch> {
    struct Use {
        Ref<Semaphore> semaphore;
        // For a binary wait, `op.value` is the number of signals that must reach the driver first.
        SemaphoreOp op;
        const void* chain = nullptr;  // Of its VkSemaphoreSubmitInfo.
        bool behind_signal =
            false;                 // A binary wait that may share a driver call with its signal, which is ahead of it.
        bool counted = false;      // A timeline wait that is among its marker's takers.
        VkFlags ended_import = 0;  // The type of the temporary payload that a binary wait was the last to have.

        // Relaxed: it is written and read here under the state's lock.
        bool timeline() const { return semaphore->timeline.load(std::memory_order_relaxed); }
        bool signal_released() const { return semaphore->signals_released >= op.value; }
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
    bool sparse() const { return call == Call::bind_sparse; }

    void prefetch_buffers() const {
        prefetch(waits.data(), sizeof(Use));
        prefetch(signals.data(), sizeof(Use));
    }
    void clear();

    Call call = Call::submit;
    uint64_t number = 0;  // As messages count a queue's batches. Zero for one that no call submitted.
    bool queued = false;
    bool starts_call = false;
    bool ends_call = false;
    std::vector<Use> waits;
    std::vector<Use> signals;
    Ref<Fence> fence;
    bool needs_marker = false;  // Even if it signals no timeline. Its fence, if it has one, is that marker.

    // The shaker's.
    uint64_t delay_ns = 0;
    std::optional<Deadline> due;

    const void* chain = nullptr;
    VkSubmitFlags flags = 0;
    uint32_t command_buffer_count = 0;
    const void* work = nullptr;  // VkCommandBuffer[], VkCommandBufferSubmitInfo[] or one VkBindSparseInfo.
    std::vector<Borrowed> borrowed;
    Arena arena;
};

}  // namespace signalbox::emulation
