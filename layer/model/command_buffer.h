// Command buffers and their pools. A buffer keeps its state, its last submit on each lane, and those of its commands
// that concern events, queries and secondaries.
//
// Only the submits are under the model's lock. The rest is atomic or has the buffer's or the pool's own mutex, so
// threads that record into different pools never meet. Those mutexes are taken after the model's, the pool's first.
#pragma once

#include <atomic>
#include <optional>

#include "model/submitted_command.h"

namespace signalbox {

class CommandBuffer;

struct Command {
    enum class Kind : uint8_t {
        execute,
        set_event,
        reset_event,
        wait_event,
        wait_event2,
        reset_queries,
        write_queries,
        read_queries,
        await_queries,  // A read that waits for the results.
    };

    bool is_on_event() const { return kind >= Kind::set_event && kind <= Kind::wait_event2; }

    Kind kind;
    uint64_t handle;
    uint64_t identity;  // The object's serial, or the secondary's recording: a handle may be given out again.
    uint32_t first = 0;
    uint32_t count = 0;
};

class CommandPool : public Record<CommandPool> {
public:
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_COMMAND_POOL;

    // `visit` gets a span of the buffers. None joins or leaves the pool meanwhile.
    template <class Visit>
    auto with_buffers(Visit visit) const {
        const Lock lock(mutex_);
        return visit(std::span<CommandBuffer* const>(buffers_));
    }

    void on_destroy() noexcept;
    void drop_links() noexcept {}
    void clear() noexcept {}

    Object object{object_type};
    // These are fixed when it is created.
    VkCommandPoolCreateFlags flags = 0;
    uint32_t queue_family = 0;
    // Set if its work goes to an engine outside the driver, which takes only semaphores of these handle types.
    std::optional<VkFlags> foreign_semaphore_types;

private:
    friend class CommandBuffer;

    mutable Mutex mutex_;
    std::vector<CommandBuffer*> buffers_ SIGNALBOX_GUARDED_BY(mutex_);
};

// The atomics are relaxed where nothing else is said. The application orders the calls on one buffer, and they only
// keep a wrong program, or the watchdog, from reading torn values.
class alignas(64) CommandBuffer : public Record<CommandBuffer> {
public:
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_COMMAND_BUFFER;

    enum class State : uint8_t {
        initial,
        recording,
        executable,
        failed,  // Beginning or ending it returned an error.
    };

    // What another part of the layer keeps about a buffer's contents. It stays with the record when that is reused.
    class Attachment {
    public:
        virtual ~Attachment() = default;
        // The buffer has been reset, begun again or freed.
        virtual void reset() noexcept = 0;
    };

    struct Submit {
        Ref<Operation> operation;
        uint64_t recording = 0;
    };

    ~CommandBuffer() { delete attachment(); }

    // A pool's record stays readable after its destruction, and is published by release.
    CommandPool* command_pool() const { return pool_.load(std::memory_order_acquire); }
    State state() const { return state_.load(std::memory_order_relaxed); }
    // Identifies its present contents: it changes at each begin and reset, and no other buffer has the same.
    uint64_t recording() const { return recording_.load(std::memory_order_relaxed); }
    bool is_simultaneous() const { return has_usage(VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT); }
    bool is_one_time() const { return has_usage(VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT); }
    // Who last allocated, began or reset it.
    Origin changed_by() const {
        return {changing_thread_.load(std::memory_order_relaxed), changing_stack_.load(std::memory_order_acquire)};
    }
    // `visit` gets each command, and must not use a command buffer. There are none unless the buffer is executable.
    template <class Visit>
    void for_each_command(Visit visit) const {
        if (!has_commands_.load(std::memory_order_relaxed) || state() != State::executable) return;
        const Lock lock(mutex_);
        for (const Command& command : commands_) visit(command);
    }
    Attachment* attachment() const { return attachment_.load(std::memory_order_acquire); }

    bool is_surely_unused(const ObservedClock& clock) const { return object.last_uses.all_observed(clock); }
    // Also true if that submit failed.
    bool may_have_been_submitted() const { return submitted_.load(std::memory_order_relaxed) == recording(); }

    // These two come before the application has the handle. A record takes one attachment in its life.
    void join(CommandPool* pool, const Origin& origin);
    void attach(std::unique_ptr<Attachment> added) { attachment_.store(added.release(), std::memory_order_release); }

    void begin(VkCommandBufferUsageFlags usage, const Origin& origin) noexcept;
    void add(const Command& command) noexcept;
    void set_state(State state) { state_.store(state, std::memory_order_relaxed); }
    void reset(const Origin& origin) noexcept;

    // For vkCmdExecuteCommands. The primary numbers the call; list_in() is false if that call has the secondary twice.
    uint64_t number_call() { return next_number(); }
    bool list_in(uint64_t call) {
        const bool is_new = listed_in_.load(std::memory_order_relaxed) != call;
        listed_in_.store(call, std::memory_order_relaxed);
        return is_new;
    }
    void execute(CommandBuffer& secondary) noexcept;
    // Known only for a secondary without simultaneous use.
    bool executes(const CommandBuffer& secondary) const {
        return secondary.executed_in_.load(std::memory_order_relaxed) == recording();
    }

    // The newest submit of the present recording for which `wanted` is true, or null.
    template <class Predicate>
    const Operation* newest_submit(Predicate wanted) const SIGNALBOX_MODEL_LOCKED {
        if (!may_have_been_submitted()) return nullptr;
        const Submit* found = submits_.newest(
            [&](const Submit& submit) { return submit.recording == recording() && wanted(*submit.operation); });
        return found ? found->operation.get() : nullptr;
    }
    const Operation* newest_submit() const SIGNALBOX_MODEL_LOCKED {
        return newest_submit([](const Operation&) { return true; });
    }
    // Leaves what it replaces in `submit`, for undo_submit().
    void add_submit(Submit& submit) SIGNALBOX_MODEL_LOCKED;
    void undo_submit(const Operation& operation, Submit replaced) noexcept SIGNALBOX_MODEL_LOCKED {
        submits_.restore(operation, std::move(replaced));
    }

    void on_destroy() noexcept;
    void drop_links() noexcept SIGNALBOX_MODEL_LOCKED { submits_.clear(); }
    void clear() noexcept {}

    Object object{object_type};

private:
    friend class CommandPool;

    bool has_usage(VkCommandBufferUsageFlags bit) const { return (usage_.load(std::memory_order_relaxed) & bit) != 0; }
    uint64_t next_number() noexcept;

    std::atomic<CommandPool*> pool_{nullptr};
    size_t place_in_pool_ = 0;  // Under the pool's mutex.
    std::atomic<Attachment*> attachment_{nullptr};
    std::atomic<State> state_{State::initial};
    std::atomic<bool> has_commands_{false};  // Most buffers have none that the model follows, and skip the mutex.
    std::atomic<VkCommandBufferUsageFlags> usage_{0};
    std::atomic<uint32_t> changing_thread_{0};
    std::atomic<Stack> changing_stack_{Stack()};
    std::atomic<uint64_t> last_number_{0};
    std::atomic<uint64_t> recording_{0};
    std::atomic<uint64_t> submitted_{0};    // The recording that was submitted last.
    std::atomic<uint64_t> executed_in_{0};  // Of a secondary: the recording that executed it last.
    std::atomic<uint64_t> listed_in_{0};

    mutable Mutex mutex_;
    std::vector<Command> commands_ SIGNALBOX_GUARDED_BY(mutex_);

    // A reset cannot clear these without the model's lock, so those of earlier recordings stay until they are replaced.
    LastOnEachLane<Submit> submits_ SIGNALBOX_MODEL_GUARDED;
};

}  // namespace signalbox
