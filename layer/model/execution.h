// What a submitted command buffer does to its secondaries, events and queries. Under the model's lock.
#pragma once

#include "model/model.h"

namespace signalbox {

// The object that a command refers to. All are null if it has been destroyed, or recorded again.
struct Target {
    bool is_gone() const { return !secondary && !event && !queries; }

    CommandBuffer* secondary = nullptr;
    Event* event = nullptr;
    QueryPool* queries = nullptr;
};

Target target_of(const Model& model, const Command& command);

// Calls `visit(owner, command, target)` for each command in the order in which they run, those of secondaries included.
template <class Visit>
void for_each_command(const Model& model, const CommandBuffer& buffer, const Visit& visit, int depth = 0) {
    constexpr int deepest_nesting = 16;
    for (const Command& command : buffer.commands()) {
        const Target target = target_of(model, command);
        visit(buffer, command, target);
        if (target.secondary && depth < deepest_nesting) for_each_command(model, *target.secondary, visit, depth + 1);
    }
}

// Appends the buffer to the operation's work.
void record_execution(Model& model, Operation& operation, CommandBuffer& buffer);

}  // namespace signalbox
