// What each answer of the driver proves. It spreads that backwards, through queue order and semaphore waits, into Order
// and Observed, and keeps nothing itself. Under the model's lock.
//
// Release the held work whose waits are met before telling it of an answer, or that work becomes ready unjudged.
#pragma once

#include "model/order.h"

namespace signalbox {

class Model;

class Evidence {
public:
    explicit Evidence(Model& model);

    // The timeline has reached the value. False if nothing that we know of signals that.
    bool value_reached(Semaphore& timeline, uint64_t value) noexcept;
    void fence_signalled(Fence& fence) noexcept;
    // One of several objects was signalled: the application knows what all that could have been have in common.
    void any_signalled(const WaitCondition& condition) noexcept SIGNALBOX_MODEL_LOCKED;
    // An idle covers the calls that had returned at the moment when it began.
    void queue_idle(Queue& queue, uint64_t began) noexcept;
    void device_idle(uint64_t began) noexcept;
    // The operation has run. `wholly` adds all of its signals and its fence.
    void operation_finished(Operation& operation, bool wholly) noexcept;
    void host_signalled(Semaphore& timeline) noexcept;

    // The application can learn of the operation's end without our seeing it.
    void excuse(Operation& operation) noexcept;

private:
    void lane_idle(Lane& lane, uint64_t began) noexcept;
    void finished_out_of_turn(Operation& operation) noexcept;
    void list_with_predecessors(Operation& operation) noexcept;
    void list_overtaker(Operation& operation) noexcept;
    void follow_waits(const Operation& overtaker) noexcept;

    Model& model_;
    Order& order_;
    Observed& observed_;
    // The list of finished_out_of_turn(), which must not allocate.
    Operation* first_overtaker_ = nullptr;
    Operation* last_overtaker_ = nullptr;
    Clock common_;  // Of any_signalled(), which must not allocate.
};

}  // namespace signalbox
