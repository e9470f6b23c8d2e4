// The record of one batch, present or acquire. Order owns these; the model's lock guards them.
//
// An operation is *held* while some signal that it depends on, however indirectly, has been neither submitted nor
// made; then it is *ready*, and its clock says what is ordered before it.
#pragma once

#include <map>

#include "api/calls.h"
#include "model/clock.h"
#include "model/object.h"

namespace signalbox {

class Fence;
class Semaphore;
struct Lane;
struct Operation;

// How many unobserved operations a timeline or a lane remembers. Proof of an older one is taken as proof of the oldest
// that is kept, which can hide an error but never invents one.
inline constexpr size_t remembered_operations = 1024;

// Held operations by the timeline value that they wait for or signal.
using HeldValues = std::multimap<uint64_t, Operation*>;

// One use of a semaphore by an operation: a wait or a signal.
struct Use {
    Ref<Semaphore> semaphore;
    uint64_t value = 0;
    VkPipelineStageFlags2 stages = 0;  // Those that the wait blocks, or that the signal waits for.
    uint64_t rises_from = 0;           // Of a promised signal: any value above this one proves that it has run.
    uint32_t index = 0;                // In the application's array.
    bool timeline = false;
    bool d3d12 = false;          // On a binary semaphore whose payload is a D3D12 fence, so it has a value too.
    bool met = false;            // A wait that depends on no signal of ours.
    bool unsignalled = false;    // A binary wait for which no signal had been submitted.
    bool promised = false;       // A timeline signal that has raised the value which its timeline will reach.
    bool reported = false;       // It has drawn a message, or is not to be judged again.
    bool indexed = false;        // `entry` is valid.
    bool counted = false;        // Among the waits that hold work up on its timeline.
    bool repeated = false;       // The semaphore comes earlier in this operation too.
    VkFlags ended_import = 0;    // The handle type of the temporary import that this wait has ended.
    HeldValues::iterator entry;  // Among its timeline's held waits or signals.
    // Dropped as soon as they have served, or every operation would keep all earlier ones alive.
    Ref<Operation> source;  // The signal that a binary wait consumes. An acquire keeps nothing alive, so it stays.
    // What the semaphore's last wait, use and signal were before this one, for the rules and for withdrawing it.
    Ref<Operation> previous_wait;
    Ref<Operation> previous_use;
    Ref<Operation> previous_signal;
};

struct Operation : Pooled<Operation> {
    static constexpr uint64_t not_yet = UINT64_MAX;

    uint64_t position() const { return 2 * number; }
    bool is_acquire() const { return lane == nullptr; }
    bool is_sparse() const { return call == Call::bind_sparse; }
    // The driver has not answered its call yet.
    bool staged() const { return answered == not_yet; }

    // Whether the driver may run it before `earlier`, which precedes it on its lane. A sparse bind and a submit have no
    // order, and that of two calls which overlapped is the driver's own.
    bool may_pass(const Operation& earlier) const {
        const uint64_t entered = id - batch_index;
        return is_sparse() != earlier.is_sparse() || (earlier.id < entered && earlier.answered >= entered);
    }

    // What is sure to have finished once it has. `clock` assumes that sparse binds and submits keep their queue's
    // order. This clock does not, so it is twice as long: sure_index() counts each lane's binds apart, in the second
    // half.
    const Clock& sure_clock() const { return has_own_sure_clock ? own_sure_clock : clock; }
    size_t sure_index() const;
    bool surely_follows(const Operation& earlier) const {
        const size_t index = earlier.sure_index();
        return index < sure_clock().size() && sure_clock()[index] >= earlier.position();
    }

    // Makes it the object's last use on its lane. Defined with Lane.
    inline void mark_use_of(Object& object) const;

    void prefetch_buffers() const {
        prefetch(waits.data(), sizeof(Use));
        prefetch(signals.data(), sizeof(Use));
        clock.prefetch_buffer();
    }
    void clear();

    Call call = Call::submit;
    Lane* lane = nullptr;
    uint64_t number = 0;    // On its lane, from 1. Messages show it.
    uint64_t id = 0;        // The moment at which it was staged; see Order::next_moment().
    uint64_t answered = 0;  // The moment at which the driver answered.
    uint32_t batch_index = 0;
    uint32_t command_count = 0;  // The highest index of a SubmittedCommand of it.
    Origin origin;
    std::shared_ptr<const std::string> label;
    std::vector<Use> waits;
    std::vector<Use> signals;
    std::vector<uint64_t> command_buffers;  // The handles of its primaries.
    Ref<Fence> fence;
    Clock clock;
    Clock own_sure_clock;                // Kept only once the device has had a sparse bind.
    HeldValues::node_type unused_entry;  // So that being held allocates nothing the next time.

    Operation* next_overtaker = nullptr;  // For Evidence.

    bool ready = false;
    bool has_own_sure_clock = false;
    bool was_held = false;
    bool uses_binaries = false;
    bool acquires_keyed_mutex = false;
    bool overlapped = false;  // Another thread was inside a call on its lane when it was staged.
    bool withdrawn = false;   // Its call failed. It keeps its place, empty, if other work has been staged behind it.
    bool overtook = false;    // Seen to finish while it was still held.
    bool excused = false;     // Counts as observed once ready: outsiders can see it finish, or it has drawn an error.
    bool needs_no_proof = false;  // Counts as finished, whatever the observed clock says.

    // Presents and acquires.
    uint64_t swapchain = 0;
    uint32_t image = 0;
    VkResult result = VK_SUCCESS;
    const Lane* waiter_lane = nullptr;  // An acquire has finished once the batch that waits for it has.
    uint64_t waiter_position = 0;
};

// Undoes `current = &operation`, unless later work has taken its place.
inline void restore(Ref<Operation>& current, const Operation& operation, Ref<Operation>& previous) {
    if (current == &operation) current = std::move(previous);
}

}  // namespace signalbox
