// Copies the batches of one call to the end of a queue's backlog, and can undo that.
#pragma once

#include "emulation/shaker.h"
#include "emulation/state.h"

namespace signalbox::emulation {

class Intake {
public:
    Intake(State& state, Shaker* shaker) : state_(state), shaker_(shaker) {}

    // Changes nothing if it fails. Unknown handles and unreadable arrays are refused.
    VkResult append(Queue& queue, const Submission& submission) SIGNALBOX_REQUIRES(state_mutex);
    // Removes batches from the end of the backlog until `size` are left, as if they had not been submitted.
    static void truncate(Queue& queue, size_t size) noexcept SIGNALBOX_REQUIRES(state_mutex);
    // Tells a batch's semaphores that it is no longer queued, whether it was sent or dropped.
    static void leave_backlog(QueuedBatch& batch) noexcept SIGNALBOX_REQUIRES(state_mutex);

    // Finds how many signals must reach the driver before a binary wait does, and undoes that.
    static void pair(QueuedBatch::Use& wait) noexcept SIGNALBOX_REQUIRES(state_mutex);
    static void unpair(const QueuedBatch::Use& wait) noexcept SIGNALBOX_REQUIRES(state_mutex);

    // The waits of a present, paired, as a batch that is in no backlog. Null if one is not on a binary semaphore.
    Ref<QueuedBatch> pair_waits(const Batch& present) SIGNALBOX_REQUIRES(state_mutex);
    // Appends a batch that does nothing but consume a binary semaphore's signal, for a wait that is already paired.
    void append_consumer(Queue& queue, const QueuedBatch::Use& wait) SIGNALBOX_REQUIRES(state_mutex);
    // Puts an empty batch that gets a milestone at the front of the backlog. The layer must not be using the queue.
    void prepend_milestone(Queue& queue) SIGNALBOX_REQUIRES(state_mutex);

private:
    Ref<QueuedBatch> start_batch(Call call, uint64_t number) SIGNALBOX_REQUIRES(state_mutex);
    bool add_uses(QueuedBatch& queued, const Batch& batch) SIGNALBOX_REQUIRES(state_mutex);
    void push(Queue& queue, const Ref<QueuedBatch>& batch) SIGNALBOX_REQUIRES(state_mutex);
    VkResult append_batches(Queue& queue, const Submission& submission, Fence* fence) SIGNALBOX_REQUIRES(state_mutex);

    State& state_;
    Shaker* shaker_;
};

}  // namespace signalbox::emulation
