#include "model/command_buffer.h"

#include "model/fence.h"
#include "model/semaphore.h"

namespace signalbox {

void CommandPool::on_destroy() noexcept {
    const Lock lock(mutex_);
    for (CommandBuffer* buffer : buffers_) buffer->pool_ = nullptr;
    buffers_.clear();
}

void CommandBuffer::join(CommandPool* pool, const Origin& origin) {
    // Each buffer has a range of numbers to itself, so that beginning one touches no shared counter.
    last_number_.store(object.serial << 32, std::memory_order_relaxed);
    reset(origin);
    if (!pool) return;
    const Lock lock(pool->mutex_);
    place_in_pool_ = pool->buffers_.size();
    pool->buffers_.push_back(this);
    pool_.store(pool, std::memory_order_release);
}

uint64_t CommandBuffer::next_number() noexcept {
    const uint64_t number = last_number_.load(std::memory_order_relaxed) + 1;
    last_number_.store(number, std::memory_order_relaxed);
    return number;
}

void CommandBuffer::reset(const Origin& origin) noexcept {
    set_state(State::initial);
    recording_.store(next_number(), std::memory_order_relaxed);
    executed_in_.store(0, std::memory_order_relaxed);
    changing_thread_.store(origin.thread, std::memory_order_relaxed);
    changing_stack_.store(origin.stack, std::memory_order_release);
    if (Attachment* attached = attachment()) attached->reset();
    if (!has_commands_.load(std::memory_order_relaxed)) return;
    const Lock lock(mutex_);
    commands_.clear();
    has_commands_.store(false, std::memory_order_relaxed);
}

void CommandBuffer::begin(VkCommandBufferUsageFlags usage, const Origin& origin) noexcept {
    reset(origin);
    usage_.store(usage, std::memory_order_relaxed);
    set_state(State::recording);
}

void CommandBuffer::add(const Command& command) noexcept try {
    if (state() != State::recording) return;
    const Lock lock(mutex_);
    has_commands_.store(true, std::memory_order_relaxed);
    // Queries mostly come one after another.
    Command* last = commands_.empty() ? nullptr : &commands_.back();
    if (last && command.count > 0 && last->kind == command.kind && last->identity == command.identity &&
        last->first + last->count == command.first) {
        last->count += command.count;
    } else {
        commands_.push_back(command);
    }
} catch (const std::bad_alloc&) {
    // The command goes unchecked.
}

void CommandBuffer::execute(CommandBuffer& secondary) noexcept {
    if (secondary.state() != State::executable) return;
    add({Command::Kind::execute, secondary.object.handle, secondary.recording()});
    if (!secondary.is_simultaneous()) secondary.executed_in_.store(recording(), std::memory_order_relaxed);
}

void CommandBuffer::add_submit(Submit& submit) {
    submit.operation->mark_use_of(object);
    submitted_.store(submit.recording, std::memory_order_relaxed);
    submits_.swap_in(submit);
}

void CommandBuffer::on_destroy() noexcept {
    reset({});
    if (CommandPool* left = command_pool()) {
        const Lock lock(left->mutex_);
        // A thread that destroys the pool at the same time may have taken it out already.
        if (CommandPool* expected = left; pool_.compare_exchange_strong(expected, nullptr)) {
            left->buffers_[place_in_pool_] = left->buffers_.back();
            left->buffers_.back()->place_in_pool_ = place_in_pool_;
            left->buffers_.pop_back();
        }
    }
    // The record is used again, perhaps by a buffer that needs no such room.
    constexpr size_t most_kept = 256;
    const Lock lock(mutex_);
    if (commands_.capacity() > most_kept) std::vector<Command>().swap(commands_);
}

}  // namespace signalbox
