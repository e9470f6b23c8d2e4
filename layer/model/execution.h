// What submitted command buffers do to themselves and to their secondaries, events and queries. Under the model's lock.
//
// These uses are recorded before the driver sees the submit, since another thread may see the work finish before the
// call returns. They become final when the driver accepts it. Until then an UndoLog keeps what they replaced.
#pragma once

#include "model/catalogue.h"
#include "model/command_buffer.h"
#include "model/event.h"
#include "model/query_pool.h"

namespace signalbox {

class Model;

// A command together with the object that it refers to.
struct ResolvedCommand {
    // The object has been destroyed, or the secondary recorded again.
    bool is_gone() const { return !secondary && !event && !queries; }

    Command command;
    uint64_t command_buffer = 0;  // The one that it was recorded into.
    CommandBuffer* secondary = nullptr;
    Event* event = nullptr;
    QueryPool* queries = nullptr;
};

class UndoLog : public Pooled<UndoLog> {
public:
    // Puts back the uses that were replaced, except where another thread's call has replaced these in turn.
    void undo() noexcept SIGNALBOX_MODEL_LOCKED;
    void clear() noexcept;

private:
    friend class Execution;

    template <class Owner, class Replaced>
    struct Entry {
        Ref<Owner> owner;
        Operation* operation = nullptr;
        Replaced replaced;
    };

    std::vector<Entry<CommandBuffer, CommandBuffer::Submit>> buffers_;
    std::vector<Entry<Event, Event::Replaced>> events_;
    std::vector<QueryPool::Replaced> queries_;
};

class Execution {
public:
    // The pool starts with what a few overlapping submits need, or the first overlap would allocate, however late.
    explicit Execution(Model& model) : model_(model) {
        std::vector<Ref<UndoLog>> logs(4);
        for (Ref<UndoLog>& log : logs) {
            log = logs_.take();
            log->buffers_.reserve(4);
        }
    }

    Ref<UndoLog> start_log() { return logs_.take(); }
    // The buffer's commands in the order in which they run, those of secondaries included. They last until the next
    // call.
    std::span<const ResolvedCommand> resolve(const CommandBuffer& buffer) SIGNALBOX_MODEL_LOCKED;
    // Appends the buffer, with those commands, to the operation's work.
    void record(Operation& operation, CommandBuffer& buffer, std::span<const ResolvedCommand> commands,
                UndoLog& log) SIGNALBOX_MODEL_LOCKED;

private:
    void push_commands(const CommandBuffer& buffer);
    void find_object(ResolvedCommand& resolved) SIGNALBOX_MODEL_LOCKED;
    void record_command(Operation& operation, const ResolvedCommand& resolved, UndoLog& log) SIGNALBOX_MODEL_LOCKED;
    static void record_submit(Operation& operation, CommandBuffer& buffer, UndoLog& log) SIGNALBOX_MODEL_LOCKED;

    Model& model_;
    Pool<UndoLog> logs_{16};
    std::vector<ResolvedCommand> resolved_;
    std::vector<ResolvedCommand> to_resolve_;  // A stack, since secondaries may nest to any depth.
};

}  // namespace signalbox
