#include "model/command_buffer.h"

#include "model/fence.h"
#include "model/semaphore.h"

namespace signalbox {

void CommandPool::drop_links() noexcept {
    for (CommandBuffer* buffer : buffers_) buffer->pool_ = nullptr;
    buffers_.clear();
}

void CommandBuffer::join(CommandPool& pool, const Origin& origin) {
    place_in_pool_ = pool.buffers_.size();
    pool.buffers_.push_back(this);
    pool_.store(&pool, std::memory_order_release);
    reset(origin);
}

void CommandBuffer::reset(const Origin& origin) noexcept {
    set_state(State::initial);
    recording_ = executed_in = 0;
    changed_by_ = origin;
    commands_.clear();
    submits_.clear();
    if (!has_draft()) return;
    const std::lock_guard lock(draft_mutex_);
    draft_.clear();
    has_draft_.store(false, std::memory_order_relaxed);
}

void CommandBuffer::begin(VkCommandBufferUsageFlags usage, uint64_t recording, const Origin& origin) noexcept {
    reset(origin);
    usage_ = usage;
    recording_ = recording;
    set_state(State::recording);
}

void CommandBuffer::add(const Command& command) noexcept try {
    const std::lock_guard lock(draft_mutex_);
    has_draft_.store(true, std::memory_order_relaxed);
    // Queries mostly come one after another.
    Command* last = draft_.empty() ? nullptr : &draft_.back();
    if (last && command.count > 0 && last->kind == command.kind && last->identity == command.identity &&
        last->first + last->count == command.first) {
        last->count += command.count;
    } else {
        draft_.push_back(command);
    }
} catch (const std::bad_alloc&) {
    // The command goes unchecked.
}

void CommandBuffer::keep_draft() noexcept {
    const std::lock_guard lock(draft_mutex_);
    commands_.swap(draft_);
    draft_.clear();
    has_draft_.store(false, std::memory_order_relaxed);
}

void CommandBuffer::drop_links() noexcept {
    reset({});
    if (CommandPool* left = pool_.exchange(nullptr)) {
        left->buffers_[place_in_pool_] = left->buffers_.back();
        left->buffers_.back()->place_in_pool_ = place_in_pool_;
        left->buffers_.pop_back();
    }
    // The record is used again, perhaps by a buffer that needs no such room.
    constexpr size_t most_kept = 256;
    const std::lock_guard lock(draft_mutex_);
    for (std::vector<Command>* commands : {&commands_, &draft_}) {
        if (commands->capacity() > most_kept) std::vector<Command>().swap(*commands);
    }
}

}  // namespace signalbox
