// Adds marks and timestamps to one command buffer while the application records it, and keeps its script.
#pragma once

#include "markers/pool_abilities.h"
#include "markers/script.h"

namespace signalbox::markers {

// What the writers of a device share.
struct WriterContext {
    const Functions& vk;
    const Abilities& abilities;
    Storage& storage;
    std::atomic<uint64_t> scripts_made{0};
    // In a multiview pass a timestamp takes a query for each view. No pass so far has more views than this.
    std::atomic<uint32_t> most_views{1};

    void note_view_mask(uint32_t mask);
};

// No method throws: a script that cannot grow is given up, and its command buffer counts as unmarked.
class Writer final : public CommandBuffer::Attachment {
public:
    enum class Contents { commands, secondaries };

    explicit Writer(WriterContext& context) : context_(context), vk_(context.vk) {}

    // A writer stays with the model's record, and so serves one command buffer after another.
    void assign(VkCommandBuffer handle, const PoolAbilities& pool, bool secondary) noexcept;

    // Call each after the application's command if that begins a buffer or a label, or ends a pass; otherwise before.
    void begin(const VkCommandBufferBeginInfo& info) noexcept;
    void end() noexcept;
    void begin_label(const char* name) noexcept;
    void end_label() noexcept;
    void begin_pass(Contents contents) noexcept;
    void next_subpass(Contents contents) noexcept;
    void end_pass() noexcept;
    void execute(std::shared_ptr<Script> secondary) noexcept;
    void reset() noexcept override;

    bool is_secondary();
    // Null unless the buffer has been recorded to its end.
    std::shared_ptr<Script> script();

private:
    template <class Body>
    void while_recording(Body body) noexcept;
    void add(Step step) SIGNALBOX_REQUIRES(mutex_);
    bool add_block() SIGNALBOX_REQUIRES(mutex_);
    void write_timestamp(Step& step) SIGNALBOX_REQUIRES(mutex_);
    void write_mark(Step& step) SIGNALBOX_REQUIRES(mutex_);
    void save_timestamps() SIGNALBOX_REQUIRES(mutex_);
    void barrier(VkPipelineStageFlags from, VkPipelineStageFlags to, VkAccessFlags access) const
        SIGNALBOX_REQUIRES(mutex_);

    WriterContext& context_;
    const Functions& vk_;

    Mutex mutex_;  // Only threads that race ever wait for it.
    VkCommandBuffer handle_ SIGNALBOX_GUARDED_BY(mutex_) = VK_NULL_HANDLE;
    PoolAbilities pool_ SIGNALBOX_GUARDED_BY(mutex_);
    bool secondary_ SIGNALBOX_GUARDED_BY(mutex_) = false;
    std::shared_ptr<Script> script_ SIGNALBOX_GUARDED_BY(mutex_);
    bool recording_ SIGNALBOX_GUARDED_BY(mutex_) = false;
    bool timed_ SIGNALBOX_GUARDED_BY(mutex_) = false;
    bool in_pass_ SIGNALBOX_GUARDED_BY(mutex_) = false;
    Contents contents_ SIGNALBOX_GUARDED_BY(mutex_) = Contents::commands;
    uint32_t next_query_ SIGNALBOX_GUARDED_BY(mutex_) = 0;
    uint32_t open_labels_ SIGNALBOX_GUARDED_BY(mutex_) = 0;
};

}  // namespace signalbox::markers
