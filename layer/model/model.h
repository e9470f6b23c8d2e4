// One device's semaphores, fences, queues and swapchains, and what the application has observed of them.
// It makes no Vulkan call.
//
// Lock the model for every method that does not say otherwise. The definitions are split by subject: lifetime.cpp,
// staging.cpp, withdrawal.cpp, deferral.cpp, holding.cpp, readiness.cpp, knowledge.cpp, overtaking.cpp,
// presentation.cpp and sharing.cpp.
#pragma once

#include <deque>
#include <optional>
#include <span>
#include <unordered_map>

#include "model/objects.h"
#include "model/run.h"
#include "report/finding.h"
#include "support/handle_table.h"
#include "trace/sink.h"

namespace signalbox {

// Sees each operation at the two moments when rules can judge it. May throw std::bad_alloc.
class Referee {
public:
    virtual ~Referee() = default;
    // Its waits and signals are on record, and `was_held` is set.
    virtual void on_submitted(Operation& operation) = 0;
    // Its clock is final, and its timeline signals are about to take effect.
    virtual void on_ready(Operation& operation) = 0;
};

// The operations of one call, from before the driver sees them until it has answered.
struct Staging {
    std::span<Operation*> operations;  // Room for all; each holds a reference.
    size_t count = 0;
    std::span<const VkFence> fences;
    bool may_block = false;      // A binary wait lacks its signal, so the driver might not return.
    bool releases_work = false;  // Held work waits on a timeline that it signals.
    bool lazy = false;           // Model::accept() may stand in for Model::commit().
};

// What became of a handle that this device does not have.
struct Whereabouts {
    enum class Kind { unknown, destroyed, other_device } kind = Kind::unknown;
    ObjectRef object;
    uint32_t destroyer = 0;
    uint64_t device = 0;
};

class Model {
public:
    Model(const DeviceTraits& traits, bool pedantic, TraceSink* trace);
    Model(const Model&) = delete;
    Model& operator=(const Model&) = delete;
    ~Model();

    void set_referee(Referee* referee) { referee_ = referee; }
    void lock() {
        mutex_.lock();
        if (run_.is_open() || accepted_.load(std::memory_order_relaxed)) catch_up();
    }
    void unlock() { mutex_.unlock(); }

    // These need no lock.
    const DeviceTraits& traits() const { return traits_; }
    bool pedantic() const { return pedantic_; }
    template <class Handle>
    Semaphore* semaphore(Handle handle) const {
        return semaphores_.find(handle);
    }
    template <class Handle>
    Fence* fence(Handle handle) const {
        return fences_.find(handle);
    }
    Queue& queue(uint32_t index) { return queues_[index]; }
    const Queue& queue(uint32_t index) const { return queues_[index]; }
    Object& device() { return device_; }
    const Object& device() const { return device_; }
    uint64_t reset_epoch() const { return reset_epoch_.load(std::memory_order_acquire); }
    Whereabouts whereabouts(VkObjectType type, uint64_t handle) const;

    // Lifetime.
    Semaphore& add_semaphore(VkSemaphore handle, bool has_allocator, std::optional<uint64_t> initial_value);
    Fence& add_fence(VkFence handle, bool has_allocator, bool signalled, const Origin& origin);
    void remove(Semaphore& semaphore) noexcept;
    void remove(Fence& fence) noexcept;
    void reset(Fence& fence, const Origin& origin) noexcept;
    Object* find_object(VkObjectType type, uint64_t handle);
    std::vector<const Object*> live_objects() const;

    // Queue work is recorded before the driver sees it, and then committed or withdrawn.
    void stage(const Submission& submission, const Origin& origin, Staging& staging);
    void commit(Staging& staging) noexcept;
    void withdraw(Staging& staging) noexcept;
    uint64_t withdrawals() const { return withdrawals_; }
    // Lets later submits repeat this one, in which the rules have found nothing, if it is of a kind that can be.
    void open_run(const Submission& submission, const Staging& staging);
    void withdraw_repeat() noexcept;

    // Deferral. The caller must not have the lock, since taking it ends a run.
    // Stages a submit as a repeat, if `read` finds it to have the run's form. May throw std::bad_alloc.
    template <class Read>
    bool repeat(Call call, uint32_t queue, uint32_t thread, Read read);
    // The driver has taken a lazy staging or a repeat. Whoever locks the model next commits it.
    void accept() noexcept { accepted_.store(true, std::memory_order_release); }
    // Each saves work for the observation that must follow it. No queue means all of them.
    void skip_finished_repeats(const WaitCondition& met) noexcept;
    void skip_idle_repeats(std::optional<uint32_t> queue) noexcept;

    // Readiness.
    const std::vector<Lane*>& lanes() const { return lanes_; }
    size_t held_count() const { return held_count_; }
    bool holds_sparse_binds() const { return held_binds_ > 0; }
    static bool is_met(const Operation::Use& wait) {
        if (wait.met) return true;
        return wait.timeline ? wait.semaphore->promised() >= wait.value : !wait.source || wait.source->ready;
    }
    // The held operation that a wait depends on, or null if its signal has not been submitted.
    static Operation* held_producer(const Operation::Use& wait);
    // Makes ready whatever can now be.
    void settle() noexcept;
    void after_host_signal(VkSemaphore handle) noexcept;

    // Knowledge.
    bool finished(const Operation& operation) const {
        if (operation.needs_no_proof) return true;
        if (operation.is_acquire()) return acquire_finished(operation);
        return observed_[operation.lane->index] >= operation.position();
    }
    bool fence_in_use(const Fence& fence) const;
    // Also proves the signals and the fence of the operation, which a single signal of it does not.
    bool wholly_finished(const Operation& operation) const;
    bool ordered(const Operation& before, const Operation& after) const;
    // Drops the ready signals that the application has seen run by other means.
    void refresh(Semaphore& timeline) const noexcept {
        Ring<Semaphore::ReadySignal>& signals = timeline.ready_signals;
        while (!signals.empty() && finished(*signals.front().operation)) timeline.inferred = signals.pop_front().value;
    }
    // False if nothing that we know of signals that value.
    bool observe_value(Semaphore& timeline, uint64_t value) noexcept;
    void observe(Fence& fence) noexcept;
    // One of several objects was signalled: the application knows what all that could have been have in common.
    void observe_any(const WaitCondition& condition) noexcept;
    void observe_idle(Queue& queue) noexcept;
    void observe_device_idle() noexcept;

    // Presentation.
    Swapchain* swapchain(uint64_t handle);
    void add_swapchain(VkSwapchainKHR handle, const VkSwapchainCreateInfoKHR& info);
    void remove_swapchain(VkSwapchainKHR handle) noexcept;
    void record_present(Operation& present, const VkPresentInfoKHR& info, VkResult result) noexcept;
    // In two steps, so that nothing can fail once the driver has handed an image out.
    Ref<Operation> prepare_acquire(const Acquisition& acquisition, const Origin& origin);
    void record_acquire(Operation& acquire, const Acquisition& acquisition, uint32_t image) noexcept;
    void record_failed_acquire(const Acquisition& acquisition, VkResult result) noexcept;
    void observe_present(VkSwapchainKHR swapchain, uint64_t present_id) noexcept;

    // Sharing.
    bool has_shared_timelines() const { return has_shared_timelines_; }
    bool has_shared_objects() const { return has_shared_objects_; }
    void mark_event_fence(Fence& fence) noexcept;
    void open_to_outside(Semaphore& semaphore) noexcept;
    void record_export(Semaphore& semaphore, VkFlags type) noexcept;
    void record_import(Semaphore& semaphore, VkFlags type, bool temporary) noexcept;
    void record_export(Fence& fence, VkFlags type, const Origin& origin) noexcept;
    void record_import(Fence& fence, VkFlags type, bool temporary) noexcept;
    // The driver says that a shared timeline has this value, whether or not the application knows.
    void note_outside_value(Semaphore& timeline, uint64_t value) noexcept;

private:
    struct Grave {
        ObjectRef object;
        uint32_t destroyer;
    };

    void enrol(Object& object, uint64_t handle, bool has_allocator);
    void bury(Object& object) noexcept;

    void begin_operation(Operation& operation, Call call, Lane& lane, const Origin& origin);
    static Operation::Use& add_use(Operation& operation, std::vector<Operation::Use>& uses, Semaphore& used,
                                   uint64_t value, uint32_t index);
    static Operation::Use& add_wait(Operation& operation, Semaphore& semaphore, uint64_t value, uint32_t index);
    static void add_signal(Operation& operation, Semaphore& semaphore, uint64_t value, uint32_t index);
    Semaphore* semaphore_to_use(VkSemaphore handle);
    bool add_waits(Operation& operation, std::span<const SemaphoreOp> waits, Staging& staging);
    void add_signals(Operation& operation, std::span<const SemaphoreOp> signals, Staging& staging);
    void stage_repeat(Operation& operation, const Operation& pattern, const uint64_t* values) noexcept;
    void add_fences(Operation& operation, std::span<const VkFence> fences);
    static void link_binary_wait(Operation& operation, Operation::Use& wait);
    static void link_binary_signal(Operation& operation, Operation::Use& signal);
    void commit(Operation& operation) noexcept;

    void hold(Operation& operation);
    void index(HeldValues& values, Operation& operation, Operation::Use& use);
    void unhold(Operation& operation) noexcept;
    void withdraw(Operation& operation) noexcept;
    void trace_submitted(const Operation& operation, std::span<const VkFence> fences) const;

    void catch_up() noexcept;
    void end_run() noexcept;
    void commit_lazy() noexcept;

    void make_ready(Operation& operation) noexcept;
    void make_front_ready(Lane& lane) noexcept;
    void apply_signals(Operation& operation) noexcept;
    void close(Operation& operation) noexcept;
    void assume_ready(Operation& operation) noexcept;
    void excuse(Operation& operation) noexcept;

    bool acquire_finished(const Operation& acquire) const;
    void observe(Operation& operation, bool wholly) noexcept;
    void learn(const Clock& clock) noexcept;
    void learn_from_presents() noexcept;
    void learn_signals(Semaphore& timeline, uint64_t value) noexcept;
    bool may_have_overtaken(const Operation& operation) const;
    void observe_out_of_turn(Operation& operation, int depth = 0) noexcept;
    void mark_overtaker(Operation& operation, int depth) noexcept;

    const DeviceTraits& traits_;
    const bool pedantic_;
    TraceSink* const trace_;
    Referee* referee_ = nullptr;
    HandleTable<Semaphore> semaphores_;
    HandleTable<Fence> fences_;

    alignas(64) std::mutex mutex_;
    std::atomic<bool> accepted_{false};  // The driver has taken the run's last repeat, or else `lazy_`.
    Pool<Semaphore> semaphore_pool_{Pool<Semaphore>::keep_all};
    Pool<Fence> fence_pool_{Pool<Fence>::keep_all};
    Pool<Operation> operation_pool_{1024};
    Object device_{VK_OBJECT_TYPE_DEVICE};
    std::vector<Queue> queues_;
    std::vector<Lane*> lanes_;
    std::unordered_map<uint64_t, Swapchain> swapchains_;
    std::vector<HeldValues::node_type> spare_entries_;

    Operation* lazy_ = nullptr;  // Of the one lazy staging that there can be at a time, which has the reference.
    Run run_;                    // While it is open, `lazy_` is its pattern.
    Clock observed_;
    Clock scratch_clock_;
    std::vector<Operation*> scratch_stack_;
    size_t held_count_ = 0;
    size_t held_binds_ = 0;
    uint64_t last_serial_ = 0;
    uint64_t withdrawals_ = 0;
    uint64_t device_idles_ = 0;
    std::atomic<uint64_t> reset_epoch_{0};
    bool has_shared_timelines_ = false;
    bool has_shared_objects_ = false;  // Or fences that events signal.

    mutable std::mutex graves_mutex_;
    std::deque<Grave> graves_;  // The last few objects destroyed, so that a stale handle can be named.
};

template <class Read>
bool Model::repeat(Call call, uint32_t queue, uint32_t thread, Read read) {
    if (!run_.is_open()) return false;
    const std::lock_guard lock(mutex_);
    const Run::Form& form = run_.form();
    if (!run_.is_open() || form.call != call || form.queue != queue || form.thread != thread) return false;
    if (!accepted_.load(std::memory_order_relaxed)) return false;  // A callback has re-entered the layer.
    Run::Values values;
    if (!read(form, values)) return false;
    if (run_.is_full() && !run_.make_room(*lazy_, operation_pool_)) return false;
    if (!run_.append(values)) return false;
    accepted_.store(false, std::memory_order_relaxed);
    return true;
}

}  // namespace signalbox
