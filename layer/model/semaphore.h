// A semaphore of either type. It owns what both types have: who uses it, who signalled it last, and who else can
// reach it. Timeline and Binary own the rest, and only one of them is in use.
#pragma once

#include <optional>

#include "api/transfer.h"
#include "model/binary.h"
#include "model/catalogue.h"
#include "model/queue.h"
#include "model/timeline.h"

namespace signalbox {

class alignas(64) Semaphore : public Record<Semaphore>, public Timeline, public Binary {
public:
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_SEMAPHORE;

    struct OnLane {
        Ref<Operation> last_use;
        uint64_t last_held_signal = 0;  // The value of the last valid one.
                                        // Kept for the deadlock finder.
        uint64_t needed = 0;
        uint64_t needed_epoch = 0;
    };

    // With no value, it is binary.
    void start(std::optional<uint64_t> initial_value, VkSemaphoreCreateFlags flags, VkFlags exportable) noexcept;

    // Needs no lock. Relaxed: it is set before vkCreateSemaphore returns, which comes before any use of the handle.
    bool is_timeline() const { return is_timeline_.load(std::memory_order_relaxed); }

    // Needs no lock. One that is shared is never sure: the layer asks the driver about it while work waits for it.
    bool is_surely_unused(const ObservedClock& clock) const {
        return !sharing_.opened && object.last_uses.all_observed(clock);
    }
    VkSemaphoreCreateFlags flags() const { return flags_; }
    const Sharing& sharing() const { return sharing_; }
    Operation* last_signal() const { return last_signal_.get(); }
    // Empty until a queue uses it.
    std::span<const OnLane> lanes() const { return lanes_; }
    OnLane& on_lane(size_t lane) { return lanes_[lane]; }

    // A staged operation's waits and signals, which are then accepted or withdrawn.
    Use& add_wait(Operation& operation, const SemaphoreOp& op, uint32_t index, size_t lane_count) {
        Use& wait = add_use(operation, operation.waits, op, index, lane_count);
        wait.timeline ? add_timeline_wait(op.value) : add_binary_wait(operation, wait, sharing_);
        return wait;
    }
    void add_signal(Operation& operation, const SemaphoreOp& op, uint32_t index, size_t lane_count) {
        Use& signal = add_use(operation, operation.signals, op, index, lane_count);
        if (last_signal_ != &operation) signal.previous_signal = std::exchange(last_signal_, &operation);
        if (sharing_.outside_access()) operation.excused = true;
        signal.timeline ? add_timeline_signal(operation) : add_binary_signal(operation, signal, sharing_);
    }
    void accept_signal(Use& signal) noexcept {
        signal.previous_use = nullptr;
        signal.previous_signal = nullptr;
        accept_binary_signal();
    }
    void withdraw_wait(const Operation& operation, Use& wait) noexcept;
    void withdraw_signal(const Operation& operation, Use& signal) noexcept;

    void signal_by_acquire(Operation& acquire) noexcept;

    void open() { sharing_.opened = true; }
    void note_export(VkFlags type) { sharing_.exported |= type; }
    void name_payload(uint64_t payload) { sharing_.payload = payload; }
    // Copying the payload out is a wait. Returns the signal that it took, if that was one of ours.
    Ref<Operation> export_copy(const Origin& origin) noexcept;
    void import_for_now(VkFlags type) { sharing_.temporary = type; }
    void import_for_good(VkFlags type) noexcept;

    void drop_links() noexcept;
    void clear() noexcept;

    Object object{object_type};

    // A batch that signals it twice, which is an error only once something reads the value.
    Ref<Operation> signalled_twice_by;

private:
    Use& add_use(Operation& operation, std::vector<Use>& uses, const SemaphoreOp& op, uint32_t index,
                 size_t lane_count) {
        if (lanes_.empty()) lanes_.resize(lane_count);
        operation.mark_use_of(object);
        Use& use = uses.emplace_back();
        use.semaphore = this;
        use.index = index;
        use.stages = op.stages;
        use.timeline = is_timeline();
        use.d3d12 = !use.timeline && holds_d3d12_fence();
        use.value = use.timeline ? op.value : (use.d3d12 ? op.d3d12_value : 0);
        Ref<Operation>& last_use = lanes_[operation.lane->index].last_use;
        use.repeated = last_use == &operation;
        if (!use.repeated) use.previous_use = std::exchange(last_use, &operation);
        return use;
    }
    bool holds_d3d12_fence() const {
        const VkFlags imported = sharing_.temporary != 0 ? sharing_.temporary : sharing_.imported;
        return ((imported != 0 ? imported : sharing_.exportable) & d3d12_fence_type) != 0;
    }
    void withdraw_use(const Operation& operation, Use& use) noexcept;

    std::atomic<bool> is_timeline_{false};
    VkSemaphoreCreateFlags flags_ = 0;
    Sharing sharing_;
    std::vector<OnLane> lanes_;
    Ref<Operation> last_signal_;
};

inline bool is_met(const Use& wait) {
    if (wait.met) return true;
    return wait.timeline ? wait.semaphore->promised() >= wait.value : !wait.source || wait.source->ready;
}

// Whether someone else can reach the payload that a wait is on.
inline bool is_shared(const Use& wait) {
    return wait.semaphore->sharing().opened || wait.ended_import != 0;
}

// The held operation that an unmet wait depends on, or null if its signal has not been submitted.
inline Operation* held_producer(const Use& wait) {
    return wait.timeline ? wait.semaphore->held_signal_reaching(wait.value) : wait.source.get();
}

}  // namespace signalbox
