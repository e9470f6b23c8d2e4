// Gives one held batch to the driver, turning its timeline waits into things that a driver without timelines knows.
//
// Everything here is called with the state's mutex held.
#pragma once

#include "emulation/completion.h"

namespace signalbox::emulation {

enum class Readiness {
    ready,
    needs_signal,  // Only the application can move it on.
    needs_time,    // It will move on by itself, when the driver has finished something or a delay has passed.
};

class Releaser {
public:
    Releaser(State& state, Completion& completion) : state_(state), completion_(completion) {}

    // Whether the first held batch of the queue can go. With `urgent`, an edge that makes it wait for more of
    // another queue's work than it asked for is preferred to holding it.
    Readiness assess(Queue& queue, bool urgent);

    // Call right after assess() has said `ready`. Releases the lock while in the driver. On failure the batch is
    // still held, and nothing that the application can see has changed.
    VkResult release(Lock& lock, Queue& queue) noexcept;

    // Sends a call that needs no emulation down as it is.
    VkResult pass_through(Lock& lock, Queue& queue, const Submission& submission, Fence* fence);

    void unclaim(Queue& queue) noexcept;

    // Removes a batch's holds on its semaphores, whether it ran or not.
    static void let_go(HeldBatch& batch) noexcept;

    // A fence can mark only if nothing else signals it, and if it is not signalled already.
    static bool can_mark(const Fence& fence) { return !fence.shared && fence.status == Fence::Status::unsubmitted; }

private:
    // How a wait on a timeline reaches the driver.
    enum class Route { nothing, barrier, edge, hold };

    // A binary semaphore from the end of another queue's work to this batch.
    struct Edge {
        Queue* producer;
        uint64_t serial;  // The producer's newest marker, which the edge covers.
        VkPipelineStageFlags2 stages;
        VkSemaphore semaphore;
        bool signalled;
    };

    struct Plan {
        std::span<Edge> edges;
        std::span<HeldBatch::DriverOp> waits;
        std::span<HeldBatch::DriverOp> signals;
        Ref<Marker> marker;
        bool barrier = false;
    };

    static Marker* producer_of(const HeldBatch::Use& wait);
    Route route(const Queue& queue, const HeldBatch& batch, const HeldBatch::Use& wait, bool urgent) const;
    std::span<Edge> plan_edges(Queue& queue, const HeldBatch& batch);
    VkResult plan_submit(Queue& queue, HeldBatch& batch, Plan& plan);
    VkResult send(Lock& lock, Queue& queue, const HeldBatch& batch, Plan& plan) noexcept;
    void commit(Queue& queue, HeldBatch& batch, Plan& plan) noexcept;
    void abandon(Queue& queue, const Plan& plan) noexcept;
    void skip_driver(Queue& queue, HeldBatch& batch);

    State& state_;
    Completion& completion_;
};

}  // namespace signalbox::emulation
