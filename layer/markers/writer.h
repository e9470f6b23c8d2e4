// Adds marks and timestamps to one command buffer while the application records it, and keeps its script.
#pragma once

#include "markers/script.h"

namespace signalbox::markers {

// What the writers of a device share.
struct Workshop {
    const Functions& vk;
    const Abilities& abilities;
    Storage& storage;
    std::atomic<uint64_t> scripts_made{0};
    // In a multiview pass a timestamp takes a query for each view. No pass so far has more views than this.
    std::atomic<uint32_t> most_views{1};

    void note_view_mask(uint32_t mask);
};

// What is possible in the command buffers of one pool.
struct PoolAbilities {
    const char* obstacle = nullptr;
    bool timestamps = false;
    bool checkpoints = false;
    bool several_queues = false;
};

// No method throws: a script that cannot grow is given up, and its command buffer counts as unmarked.
class Writer {
public:
    enum class Contents { commands, secondaries };

    Writer(Workshop& workshop, VkCommandBuffer handle, const PoolAbilities& pool, bool secondary)
        : workshop_(workshop), vk_(workshop.vk), handle_(handle), pool_(pool), secondary_(secondary) {}

    // Call each after the application's command if that begins a buffer or a label, or ends a pass; otherwise before.
    void begin(const VkCommandBufferBeginInfo& info) noexcept;
    void end() noexcept;
    void begin_label(const char* name) noexcept;
    void end_label() noexcept;
    void begin_pass(Contents contents) noexcept;
    void next_subpass(Contents contents) noexcept;
    void end_pass() noexcept;
    void execute(std::shared_ptr<Script> secondary) noexcept;
    void reset() noexcept;

    bool is_secondary() const { return secondary_; }
    // Null unless the buffer has been recorded to its end.
    std::shared_ptr<Script> script();

private:
    template <class Body>
    void while_recording(Body body) noexcept;
    void add(Step step);
    bool add_block();
    void write_timestamp(Step& step);
    void write_mark(Step& step);
    void save_timestamps();
    void barrier(VkPipelineStageFlags from, VkPipelineStageFlags to, VkAccessFlags access) const;

    Workshop& workshop_;
    const Functions& vk_;
    const VkCommandBuffer handle_;
    const PoolAbilities pool_;
    const bool secondary_;

    std::mutex mutex_;  // Only threads that race ever wait for it.
    std::shared_ptr<Script> script_;
    bool recording_ = false;
    bool timed_ = false;
    bool in_pass_ = false;
    Contents contents_ = Contents::commands;
    uint32_t next_query_ = 0;
    uint32_t open_labels_ = 0;
};

}  // namespace signalbox::markers
