// The model's records. The model's lock guards them, except for the atomics and the names.
//
// Queue work is an Operation. It is *held* while some signal that it depends on, however indirectly, has been neither
// submitted nor made; then it is *ready*, and its clock says what is ordered before it. Nothing here knows what the
// device has really done: "finished" always means that the application has seen proof.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "api/calls.h"
#include "api/device_traits.h"
#include "os/call_stack.h"
#include "support/pool.h"
#include "support/ring.h"

namespace signalbox {

struct Lane;
struct Operation;
struct Queue;

// How many unobserved operations a timeline or a lane remembers. Older ones merge into the oldest that is kept,
// which can hide an error but never invents one.
inline constexpr size_t remembered_operations = 1024;

// Who made a call.
struct Origin {
    uint32_t thread = 0;
    std::shared_ptr<const CallStack> stack;  // Only with the backtraces setting.
};

// A vector clock: for each lane, the position up to which its work is known to come before something.
// Operation N of a lane is at 2N. Position 2N+1 adds all of its signals and its fence, which are unordered.
class Clock {
public:
    uint64_t operator[](size_t lane) const { return positions_[lane]; }
    void prefetch_buffer() const { prefetch(positions_.data(), 1); }
    void reset(size_t lanes) { positions_.assign(lanes, 0); }
    void assign(const Clock& other) {
        if (positions_.empty()) reset(other.positions_.size());
        const uint64_t* source = other.positions_.data();
        for (uint64_t& position : positions_) position = *source++;
    }
    void raise(size_t lane, uint64_t position) { positions_[lane] = std::max(positions_[lane], position); }
    void join(const Clock& other) {
        const uint64_t* source = other.positions_.data();
        for (uint64_t& position : positions_) position = std::max(position, *source++);
    }
    void meet(const Clock& other) {
        for (size_t lane = 0; lane < positions_.size(); ++lane) positions_[lane] = std::min((*this)[lane], other[lane]);
    }

private:
    std::vector<uint64_t> positions_;
};

class Object {
public:
    explicit Object(VkObjectType type) : object_type(type) {}

    std::string name() const {
        const std::lock_guard lock(name_mutex_);
        return name_;
    }
    void set_name(const char* name) {
        const std::lock_guard lock(name_mutex_);
        name_ = name ? name : "";
    }

    const VkObjectType object_type;
    uint64_t handle = 0;
    uint64_t serial = 0;  // Order of creation.
    uint32_t creator = 0;
    bool has_allocator = false;
    bool destroyed = false;

private:
    mutable std::mutex name_mutex_;  // Its own, so that a message can be written without the model's lock.
    std::string name_;
};

// What import and export have done to a semaphore or a fence. Handle types are of the object's own kind.
struct Sharing {
    VkFlags exportable = 0;
    VkFlags imported = 0;   // The type of a permanently imported payload.
    VkFlags temporary = 0;  // The type of a temporarily imported one.
    bool opened = false;    // Someone outside can reach the permanent payload.

    bool outside_access() const { return opened || temporary != 0; }
};

using HeldValues = std::multimap<uint64_t, Operation*>;

struct alignas(64) Semaphore : Pooled<Semaphore> {
    struct ReadySignal {
        uint64_t value = 0;
        Ref<Operation> operation;
    };
    struct OnLane {
        Ref<Operation> last_use;
        uint64_t last_held_signal = 0;
        uint64_t needed = 0;  // For the deadlock finder, and valid only in its current epoch.
        uint64_t needed_epoch = 0;
    };

    // The value that the application can be sure of.
    uint64_t known() const { return std::max(reached.load(), inferred); }
    // The value that it will reach with no further call.
    uint64_t promised() const { return std::max(reached.load(), highest_ready); }
    uint64_t highest_pending() const {
        return held_signals.empty() ? promised() : std::max(promised(), held_signals.rbegin()->first);
    }
    Operation* held_signal_reaching(uint64_t value) const {
        const auto found = held_signals.lower_bound(value);
        return found == held_signals.end() ? nullptr : found->second;
    }
    const ReadySignal* ready_signal_reaching(uint64_t value) const {
        return ready_signals.first_not([value](const ReadySignal& signal) { return signal.value < value; });
    }
    void raise_reached(uint64_t value) {
        uint64_t current = reached.load(std::memory_order_relaxed);
        while (current < value && !reached.compare_exchange_weak(current, value)) {
        }
    }

    void drop_operations();
    void clear();

    // The host calls use these without the lock. A host signal stores `reached` and then loads `busy`, a submit does
    // the reverse, so one of the two always sees the other.
    std::atomic<uint64_t> reached{0};  // Set by the host, or shown by the driver to the application.
    std::atomic<bool> busy{false};     // Queue work has a stake in the value.
    std::atomic<bool> timeline{false};
    std::atomic<uint32_t> host_signaller{0};

    Object object{VK_OBJECT_TYPE_SEMAPHORE};
    Sharing sharing;
    std::vector<OnLane> lanes;  // Empty until a queue uses it.

    // Timelines.
    uint64_t inferred = 0;  // Signalled by work that the application has seen finish.
    uint64_t highest_ready = 0;
    uint64_t highest_wait = 0;
    uint64_t highest_withdrawn = 0;   // Of a failed call, whose signal other work had already been ordered after.
    Ring<ReadySignal> ready_signals;  // Ascending, and not yet known to have run.
    HeldValues held_signals;
    HeldValues held_waits;  // Kept only if the device limits the difference between values.
    uint32_t held_wait_count = 0;
    bool read_by_host = false;
    Ref<Operation> signalled_twice_by;  // To be reported once something reads the value.
    std::shared_ptr<const CallStack> host_signal_stack;

    // Binary semaphores.
    std::vector<Ref<Operation>> unconsumed;  // Signals with no wait yet. More than one only while the rest are held.
    Ref<Operation> last_wait;
    bool exported_last = false;            // A sync-fd export took the last signal.
    VkResult failed_acquire = VK_SUCCESS;  // The last attempt to signal it was an acquire that failed so.

    // Both.
    Ref<Operation> last_signal;
    bool reported_once = false;  // For the messages that would otherwise come every frame.
};

struct Fence : Pooled<Fence> {
    // Whether others have its present payload itself, and not a copy.
    bool is_shared() const {
        return sharing.opened || sharing.temporary == VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
    }

    void drop_operations();
    void clear();

    std::atomic<bool> seen{false};  // The application knows that it is signalled.
    Object object{VK_OBJECT_TYPE_FENCE};
    Sharing sharing;
    bool changing = false;     // A thread is resetting it in the driver.
    bool event = false;        // A display or device event signals it.
    Ref<Operation> operation;  // Its use since the last reset.
    Ref<Operation> use_before_reset;
    Ref<Operation> displaced;  // What `operation` was before the last submit, should that be withdrawn.
    uint64_t reset_epoch = 0;  // Zero if it has never been reset.
    Origin reset_by;           // Or created by.
    VkResult failed_acquire = VK_SUCCESS;
};

struct Swapchain {
    struct Image {
        Ref<Operation> last_present;
        bool acquired = false;
    };
    struct PresentId {
        uint64_t id = 0;
        Ref<Operation> present;
    };

    Object object{VK_OBJECT_TYPE_SWAPCHAIN_KHR};
    bool shared_image = false;  // Its one image is never acquired again, so nothing proves a present finished.
    std::vector<Image> images;
    Ref<Operation> last_present;  // Inherited from the swapchain that it replaced.
    Ref<Operation> last_acquire;
    Ring<PresentId> present_ids;
};

struct Operation : Pooled<Operation> {
    // One wait or signal.
    struct Use {
        Ref<Semaphore> semaphore;
        uint64_t value = 0;
        uint64_t rises_from = 0;  // Of a ready timeline signal: any value above this one proves that it has run.
        uint32_t index = 0;       // In the application's array.
        bool timeline = false;
        bool met = false;          // A wait that depends on no signal of ours.
        bool unsignalled = false;  // A binary wait for which no signal had been submitted.
        bool reported = false;
        bool indexed = false;   // `entry` is valid.
        bool counted = false;   // In the semaphore's `held_wait_count`.
        bool repeated = false;  // The semaphore comes earlier in this operation too.
        VkFlags ended_import = 0;
        HeldValues::iterator entry;
        // Dropped as soon as they have served, or every operation would keep all earlier ones alive.
        Ref<Operation> source;  // The signal that a binary wait consumes.
        Ref<Operation> previous_wait;
        Ref<Operation> previous_use;
        Ref<Operation> previous_signal;
    };

    uint64_t position() const { return 2 * number; }
    bool is_acquire() const { return lane == nullptr; }
    void prefetch_buffers() const {
        prefetch(waits.data(), sizeof(Use));
        prefetch(signals.data(), sizeof(Use));
        clock.prefetch_buffer();
    }
    void clear();

    Call call = Call::submit;
    Lane* lane = nullptr;
    uint64_t number = 0;
    uint64_t id = 0;
    uint32_t batch_index = 0;
    Origin origin;
    std::shared_ptr<const std::string> label;
    std::vector<Use> waits;
    std::vector<Use> signals;
    Ref<Fence> fence;
    Clock clock;
    Ref<Operation> previous_ready;      // While it is staged: what its lane's `last_ready` was.
    HeldValues::node_type spare_entry;  // So that being held allocates nothing the next time.

    bool staged = false;  // The driver has not answered its call yet.
    bool ready = false;
    bool was_held = false;
    bool uses_binaries = false;
    bool overtook = false;      // Seen to finish while it was still held; see overtaking.cpp.
    bool excused = false;       // Counts as observed once ready: outsiders can see it finish, or it has drawn an error.
    uint64_t blamed_epoch = 0;  // Set when a message names it as what holds other work up.

    // Presents and acquires.
    uint64_t swapchain = 0;
    uint32_t image = 0;
    VkResult result = VK_SUCCESS;
    bool needs_no_proof = false;
    const Lane* waiter_lane = nullptr;  // An acquire has finished once the batch that waits for it has.
    uint64_t waiter_position = 0;
    uint64_t device_idles = 0;
};

// Work that is ordered in itself. A queue has two lanes, since a present is not ordered with the submits around it.
struct Lane {
    Queue* queue = nullptr;
    uint32_t index = 0;
    uint64_t count = 0;
    uint64_t idled = 0;      // The position that the last idle covered.
    uint64_t fenced = 0;     // The position of the last operation that a fence or an idle has shown.
    uint64_t last_gate = 0;  // The position of the last operation that was held by a wait of its own.
    Ring<Ref<Operation>> held;
    Ring<Ref<Operation>> recent;  // The newest ready operations that are not known to have finished.
    Ref<Operation> last_ready;
    Ref<Operation> last_orphan;    // The last one with a binary wait that no submitted signal feeds.
    Ref<Operation> deadlocked_by;  // The operation that closed a reported cycle through this lane.

    // A withdrawn operation counts as ready, so a cycle that was never submitted is forgotten.
    bool deadlocked() const { return deadlocked_by && !deadlocked_by->ready; }
    Operation* last() const { return held.empty() ? last_ready.get() : held.back().get(); }
    // Held operations have consecutive numbers.
    Operation* held_number(uint64_t number) const { return held[number - held.front()->number].get(); }
};

struct Queue {
    Object object{VK_OBJECT_TYPE_QUEUE};
    QueueTraits traits;
    uint32_t index = 0;
    Lane submits;
    Lane presents;
    std::vector<std::shared_ptr<const std::string>> open_labels;
    std::shared_ptr<const std::string> label;  // The one that work submitted now gets.
};

}  // namespace signalbox
