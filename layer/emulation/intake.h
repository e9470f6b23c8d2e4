// Turns the batches of one call into held batches at the end of a queue, and can take them back.
//
// Everything here is called with the state's mutex held.
#pragma once

#include <optional>

#include "emulation/state.h"

namespace signalbox::emulation {

class Intake {
public:
    Intake(State& state, std::optional<uint64_t> shake_seed) : state_(state), shake_seed_(shake_seed) {}

    enum class Need { nothing, emulation, refusal };
    // Whether the call can go to the driver as it is. Unknown handles and unreadable arrays are refused.
    Need examine(const Queue& queue, const Submission& submission) const;

    // Counts the binary waits and signals of a call that went down as it was.
    void count_passed(Queue& queue, const Submission& submission) noexcept;

    // Appends the call's batches, and changes nothing if it fails. The fence's status is left to the caller.
    VkResult append(Queue& queue, const Submission& submission, Fence* fence);
    // Removes batches from the end of the queue until `size` are left.
    void take_back(Queue& queue, size_t size) noexcept;

    // Appends a batch that does nothing but consume a binary semaphore's signal, for a wait that is already paired.
    void append_consumer(Queue& queue, Semaphore& binary, uint64_t signal_count);
    // Puts a batch that does nothing but get a marker at the front of a queue, which must not be claimed.
    void prepend_marker(Queue& queue);

    // Pairs a wait with a signal that was submitted before it. Returns how many signals must be released first:
    // none if the signal comes from elsewhere, as from an acquire or an import.
    static uint64_t pair_wait(Semaphore& binary) {
        return binary.signals_submitted > binary.waits_paired ? ++binary.waits_paired : 0;
    }

private:
    Ref<HeldBatch> start_batch(Call call, uint64_t number);
    void add_uses(HeldBatch& held, const Batch& batch);
    void push(Queue& queue, Ref<HeldBatch> batch);
    uint64_t delay_ns(const Queue& queue, uint64_t number, uint64_t part) const;
    void append_batch(Queue& queue, Call call, const Batch& batch, uint64_t number, Fence* marking_fence);

    State& state_;
    std::optional<uint64_t> shake_seed_;
};

}  // namespace signalbox::emulation
