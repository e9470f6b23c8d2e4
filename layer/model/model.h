// One device's semaphores, fences, queues and swapchains, and what the application has observed of them.
// It makes no Vulkan call.
//
// Hold mutex() for every method that does not say otherwise. The definitions are split by subject: lifetime.cpp,
// staging.cpp, readiness.cpp, knowledge.cpp, overtaking.cpp, presentation.cpp and sharing.cpp.
#pragma once

#include <deque>
#include <optional>
#include <span>
#include <unordered_map>

#include "model/objects.h"
#include "report/finding.h"
#include "report/trace_sink.h"
#include "support/handle_table.h"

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
    Ref<Operation> previous_ready;
    bool may_block = false;  // A binary wait lacks its signal, so the driver might not return.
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
    std::mutex& mutex() { return mutex_; }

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

    // Readiness.
    const std::vector<Lane*>& lanes() const { return lanes_; }
    size_t held_count() const { return held_count_; }
    bool holds_sparse_binds() const { return held_binds_ > 0; }
    static bool is_met(const Operation::Use& wait);
    // The held operation that a wait depends on, or null if its signal has not been submitted.
    static Operation* held_producer(const Operation::Use& wait);
    // Makes ready whatever can now be.
    void settle() noexcept;
    void after_host_signal(VkSemaphore handle) noexcept;

    // Knowledge.
    bool finished(const Operation& operation) const;
    bool fence_in_use(const Fence& fence) const;
    // Also proves the signals and the fence of the operation, which a single signal of it does not.
    bool wholly_finished(const Operation& operation) const;
    bool ordered(const Operation& before, const Operation& after) const;
    // Drops the ready signals that the application has seen run by other means.
    void refresh(Semaphore& timeline) const noexcept;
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

    Operation& begin_operation(Call call, Lane& lane, const Origin& origin, Staging& staging);
    Operation::Use* add_use(Operation& operation, std::vector<Operation::Use>& uses, const SemaphoreOp& op,
                            uint32_t index);
    void link_wait(Operation& operation, Operation::Use& wait);
    void link_signal(Operation& operation, Operation::Use& signal);
    void hold(Operation& operation);
    void index(HeldValues& values, Operation& operation, Operation::Use& use);
    void unhold(Operation& operation) noexcept;
    void withdraw(Operation& operation) noexcept;
    void trace_submitted(const Operation& operation, std::span<const VkFence> fences) const;

    void make_ready(Operation& operation) noexcept;
    void make_front_ready(Lane& lane) noexcept;
    void apply_signals(Operation& operation) noexcept;
    void close(Operation& operation) noexcept;
    void assume_ready(Operation& operation) noexcept;
    void excuse(Operation& operation) noexcept;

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
    Pool<Semaphore> semaphore_pool_{Pool<Semaphore>::keep_all};
    Pool<Fence> fence_pool_{Pool<Fence>::keep_all};
    Pool<Operation> operation_pool_{1024};
    Object device_{VK_OBJECT_TYPE_DEVICE};
    std::vector<Queue> queues_;
    std::vector<Lane*> lanes_;
    std::unordered_map<uint64_t, Swapchain> swapchains_;
    std::vector<HeldValues::node_type> spare_entries_;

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

// How many unobserved operations a timeline or a lane remembers. Older ones merge into the oldest that is kept,
// which can hide an error but never invents one.
inline constexpr size_t remembered_operations = 1024;

}  // namespace signalbox
