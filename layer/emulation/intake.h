// Turns the batches of one call into held batches at the end of a queue, and can undo that.
//
// Everything here is called with the state's mutex held.
#pragma once

#include "emulation/shaker.h"
#include "emulation/state.h"

namespace signalbox::emulation {

class Intake {
public:
    Intake(State& state, Shaker* shaker) : state_(state), shaker_(shaker) {}

    // Changes nothing if it fails. Unknown handles and unreadable arrays are refused.
    VkResult append(Queue& queue, const Submission& submission);
    // Removes batches from the end of the queue until `size` are left, as if they had not been submitted.
    static void truncate(Queue& queue, size_t size) noexcept;
    // Removes a batch's holds on its semaphores, whether it ran or not.
    static void let_go(HeldBatch& batch) noexcept;

    // Finds how many signals a binary wait must follow into the driver, and takes that back.
    static void pair(HeldBatch::Use& wait) noexcept;
    static void unpair(const HeldBatch::Use& wait) noexcept;

    // A batch that is in no queue, with the waits of a present, paired. Null if one is not a binary semaphore.
    Ref<HeldBatch> pair_waits(const Batch& present);
    // Appends a batch that does nothing but consume a binary semaphore's signal, for a wait that is already paired.
    void append_consumer(Queue& queue, const HeldBatch::Use& wait);
    // Puts a batch that does nothing but get a marker at the front of a queue, which must not be sending.
    void prepend_marker(Queue& queue);

private:
    Ref<HeldBatch> start_batch(Call call, uint64_t number);
    bool add_uses(HeldBatch& held, const Batch& batch);
    void push(Queue& queue, const Ref<HeldBatch>& batch);
    VkResult append_batches(Queue& queue, const Submission& submission, Fence* fence);

    State& state_;
    Shaker* shaker_;
};

}  // namespace signalbox::emulation
