// Command buffers and their pools. A buffer owns its state, its last submits, and those of its commands that concern
// events, queries and secondaries. Whether it is pending follows from the submits and from what has been observed.
//
// Recording takes only the buffer's own lock, so that threads on different pools never meet.
#pragma once

#include <atomic>
#include <optional>

#include "model/last_uses.h"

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

class CommandPool : public Pooled<CommandPool> {
public:
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_COMMAND_POOL;

    std::span<CommandBuffer* const> buffers() const { return buffers_; }

    void drop_links() noexcept;
    void clear() noexcept {}

    Object object{object_type};
    // Set if its work goes to an engine outside the driver, which takes only semaphores of these handle types.
    std::optional<VkFlags> foreign_semaphore_types;

private:
    friend class CommandBuffer;

    std::vector<CommandBuffer*> buffers_;
};

class CommandBuffer : public Pooled<CommandBuffer> {
public:
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_COMMAND_BUFFER;

    enum class State : uint8_t {
        initial,
        recording,
        executable,
        failed,  // Beginning or ending it returned an error.
    };

    // These need no lock. A pool's record stays readable after its destruction, and is published by release.
    CommandPool* command_pool() const { return pool_.load(std::memory_order_acquire); }
    State state() const { return state_.load(std::memory_order_acquire); }
    void set_state(State state) { state_.store(state, std::memory_order_release); }
    void add(const Command& command) noexcept;
    // Relaxed: the draft has its own lock, and the application orders the calls on one buffer.
    bool has_draft() const { return has_draft_.load(std::memory_order_relaxed); }

    void join(CommandPool& pool, const Origin& origin);
    // `recording` must differ from that of every other recording.
    void begin(VkCommandBufferUsageFlags usage, uint64_t recording, const Origin& origin) noexcept;
    // Makes what has been added its commands.
    void keep_draft() noexcept;
    void reset(const Origin& origin) noexcept;

    uint64_t recording() const { return recording_; }
    bool is_simultaneous() const { return (usage_ & VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT) != 0; }
    bool is_one_time() const { return (usage_ & VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT) != 0; }
    // Who last allocated, began or reset it.
    const Origin& changed_by() const { return changed_by_; }
    std::span<const Command> commands() const { return commands_; }

    // Since it was begun.
    const LastUses<>& submits() const { return submits_; }
    void add_submit(const Step& step) { submits_.add(step); }

    void drop_links() noexcept;
    void clear() noexcept {}

    Object object{object_type};

    // Of a secondary, kept for the rules: the recording that executed it last, and the moment of that call.
    uint64_t executed_in = 0;
    uint64_t executed_at = 0;

private:
    friend class CommandPool;

    std::atomic<CommandPool*> pool_{nullptr};
    std::atomic<State> state_{State::initial};
    size_t place_in_pool_ = 0;
    VkCommandBufferUsageFlags usage_ = 0;
    uint64_t recording_ = 0;
    Origin changed_by_;
    std::vector<Command> commands_;
    LastUses<> submits_;

    std::mutex draft_mutex_;  // Only threads that race ever wait for it.
    std::vector<Command> draft_;
    std::atomic<bool> has_draft_{false};
};

}  // namespace signalbox
