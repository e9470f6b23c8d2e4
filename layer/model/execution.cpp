#include "model/execution.h"

#include "model/model.h"

namespace signalbox {

void UndoLog::undo() noexcept {
    for (auto entry = buffers_.rbegin(); entry != buffers_.rend(); ++entry)
        entry->owner->undo_submit(*entry->operation, std::move(entry->replaced));
    for (auto entry = events_.rbegin(); entry != events_.rend(); ++entry)
        entry->owner->undo(*entry->operation, entry->replaced);
    for (auto entry = queries_.rbegin(); entry != queries_.rend(); ++entry) entry->pool->undo(*entry);
}

void UndoLog::clear() noexcept {
    buffers_.clear();
    events_.clear();
    queries_.clear();
}

void Execution::push_commands(const CommandBuffer& buffer) {
    const auto before = static_cast<ptrdiff_t>(to_resolve_.size());
    buffer.for_each_command([&](const Command& command) { to_resolve_.push_back({command, buffer.object.handle}); });
    std::reverse(to_resolve_.begin() + before, to_resolve_.end());
}

void Execution::find_object(ResolvedCommand& resolved) {
    const Command& command = resolved.command;
    const auto same = [&](auto* found) { return found && found->object.serial == command.identity ? found : nullptr; };
    if (command.kind == Command::Kind::execute) {
        CommandBuffer* secondary = model_.command_buffers.link(command.handle);
        if (secondary && secondary->recording() == command.identity) resolved.secondary = secondary;
    } else if (command.is_on_event()) {
        resolved.event = same(model_.events.link(command.handle));
    } else {
        resolved.queries = same(model_.query_pools.link(command.handle));
    }
}

// This ends, since a buffer can execute only a recording that was complete before its own.
std::span<const ResolvedCommand> Execution::resolve(const CommandBuffer& buffer) {
    resolved_.clear();
    to_resolve_.clear();
    push_commands(buffer);
    while (!to_resolve_.empty()) {
        ResolvedCommand& next = resolved_.emplace_back(to_resolve_.back());
        to_resolve_.pop_back();
        find_object(next);
        if (next.secondary) push_commands(*next.secondary);
    }
    return resolved_;
}

void Execution::record_submit(Operation& operation, CommandBuffer& buffer, UndoLog& log) {
    log.buffers_.push_back({&buffer, &operation, {&operation, buffer.recording()}});
    buffer.add_submit(log.buffers_.back().replaced);
}

void Execution::record_command(Operation& operation, const ResolvedCommand& resolved, UndoLog& log) {
    using Kind = Command::Kind;
    using Change = QueryPool::Change;
    const Command& command = resolved.command;
    const SubmittedCommand submitted{&operation, ++operation.command_count, resolved.command_buffer};
    if (resolved.secondary) return record_submit(operation, *resolved.secondary, log);

    if (Event* event = resolved.event) {
        log.events_.push_back({event, &operation});
        Event::Replaced& replaced = log.events_.back().replaced;
        if (command.kind == Kind::set_event || command.kind == Kind::reset_event)
            return event->change_by_command(submitted, command.kind == Kind::set_event, replaced);
        return event->add_wait(submitted, command.kind == Kind::wait_event2, model_.observed, replaced);
    }

    QueryPool& pool = *resolved.queries;
    Change change = command.kind == Kind::reset_queries ? Change::reset : Change::none;
    if (command.kind == Kind::write_queries) {
        change = Change::written;
        operation.command_count += std::min(command.count, pool.count());  // See QueryPool::RangeCommand.
    } else if (command.kind == Kind::await_queries) {
        pool.add_wait(command.first, command.count, submitted, model_.observed, log.queries_);
    }
    pool.use(command.first, command.count, submitted, change, log.queries_);
}

void Execution::record(Operation& operation, CommandBuffer& buffer, std::span<const ResolvedCommand> commands,
                       UndoLog& log) {
    operation.command_buffers.push_back(buffer.object.handle);
    record_submit(operation, buffer, log);
    for (const ResolvedCommand& command : commands) {
        if (!command.is_gone()) record_command(operation, command, log);
    }
}

}  // namespace signalbox
