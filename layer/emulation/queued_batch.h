// A batch in a queue's backlog. It owns a deep copy of everything, so it can outlive the call that submitted it.
#pragma once

#include <optional>
#include <vector>

#include "api/calls.h"
#include "emulation/fence.h"
#include "emulation/semaphore.h"
#include "support/arena.h"
#include "support/deadline.h"

namespace signalbox::emulation {

struct QueuedBatch : Pooled<QueuedBatch> {
    struct Use {
        Ref<Semaphore> semaphore;
        // For a binary wait, `op.value` is the number of signals that must reach the driver first.
        SemaphoreOp op;
        const void* chain = nullptr;  // Of its VkSemaphoreSubmitInfo.
        // A binary wait whose signal is ahead of it on the same queue, so that the two may share a driver call.
        bool behind_signal = false;
        bool counted = false;      // A timeline wait that has been counted among its milestone's consumers.
        VkFlags ended_import = 0;  // The type of the temporary payload that a binary wait was the last to have.

        // Relaxed: it is written and read here under the state's lock.
        bool timeline() const { return semaphore->timeline.load(std::memory_order_relaxed); }
        bool signal_sent() const SIGNALBOX_REQUIRES(state_mutex) { return semaphore->signals_sent >= op.value; }
    };

    // A chained structure that is too new for the layer to copy. The driver gets the application's own, if the batch is
    // sent before its submit returns.
    struct Borrowed {
        const void** link;
        VkStructureType type;
    };

    // Copies all but the semaphores: command buffers, binds and chains.
    void copy_work(const Batch& batch);
    void copy_chain(const void* source, const void** link);
    void drop_borrowed();

    // Whether it has nothing but timeline waits and signals, so that the driver need not see it.
    bool has_only_timelines() const;
    bool signals_timeline() const;
    bool sparse() const { return call == Call::bind_sparse; }

    void prefetch_buffers() const {
        prefetch(waits.data(), sizeof(Use));
        prefetch(signals.data(), sizeof(Use));
    }
    void clear();

    Call call = Call::submit;
    uint64_t number = 0;  // As messages count a queue's batches. Zero for one that the layer has added.
    bool queued = false;
    bool starts_call = false;
    bool ends_call = false;
    std::vector<Use> waits;
    std::vector<Use> signals;
    Ref<Fence> fence;
    bool needs_milestone = false;  // Even if it signals no timeline. Its fence, if it has one, serves that milestone.

    // Only under the `shake` setting.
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
