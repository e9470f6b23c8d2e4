#include "commands.h"

namespace signalbox::random {

int Commands::add_buffer(int pool) {
    model_.program.buffer_pools.push_back(pool);
    buffers.emplace_back();
    return static_cast<int>(buffers.size() - 1);
}

Step& Commands::call_on_pool(int thread, Action action, int pool) {
    Step& step = model_.append(thread, action);
    model_.admit(step, pool_gates_[pool]);
    pool_gates_[pool] = Nodes().set(step.returned);
    return step;
}

void Commands::empty(Step& step, Buffer& buffer) {
    model_.admit(step, buffer.uses);
    buffer.uses.reset();
    buffer.gate = Nodes().set(step.returned);
    buffer.executable = false;
}

void Commands::record(int thread, int buffer, const Recording& recording) {
    Step& step = call_on_pool(thread, Action::record, model_.program.buffer_pools[buffer]);
    step.buffer = buffer;
    empty(step, buffers[buffer]);
    step.recording = buffers[buffer].recording = recording;
    buffers[buffer].executable = true;
    for (const Command& command : recording.commands) {
        model_.admit(step, events[command.event].gate);
        events[command.event].uses.set(step.returned);
    }
}

void Commands::discard(int thread, Action action, int buffer, bool on_secondary) {
    Step& step = call_on_pool(thread, action, model_.program.buffer_pools[buffer]);
    step.buffer = buffer;
    step.on_secondary = on_secondary;
    empty(step, buffers[buffer]);
}

void Commands::discard_pool(int thread, Action action, int pool) {
    Step& step = call_on_pool(thread, action, pool);
    step.pool = pool;
    for (size_t buffer = 0; buffer < buffers.size(); ++buffer) {
        if (model_.program.buffer_pools[buffer] == pool) empty(step, buffers[buffer]);
    }
}

bool Commands::finished_with_pool(int thread, int pool) const {
    for (size_t buffer = 0; buffer < buffers.size(); ++buffer) {
        if (model_.program.buffer_pools[buffer] == pool && !model_.finished_with(thread, buffers[buffer])) return false;
    }
    return true;
}

bool Commands::run(Step& step, Command::Kind kind, Event& event) {
    using Kind = Command::Kind;
    if (!event.alive || !model_.admit(step, event.gate)) return false;
    // An event belongs to one queue at a time.
    if (event.queue != step.queue && !model_.has_seen(step, event.uses)) return false;
    const bool waits = kind == Kind::wait || kind == Kind::wait_for_host;
    if (waits ? !event.set || event.by_host != (kind == Kind::wait_for_host) : event.set == (kind == Kind::set))
        return false;

    event.pollable = kind == Kind::set && model_.has_seen(step, event.unproven);
    if (!waits) {
        event.set = kind == Kind::set;
        event.by_host = false;
    }
    event.queue = step.queue;
    event.gate = Nodes().set(step.returned);
    event.uses.set(step.batches.back().work).set(step.returned);
    event.unproven.set(step.batches.back().work);
    return true;
}

bool Commands::add_to_batch(Step& step, int buffer) {
    Buffer& state = buffers[buffer];
    const VkCommandBufferUsageFlags usage = state.recording.usage;
    if (!state.executable || !model_.admit(step, state.gate)) return false;
    if ((usage & VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT) == 0 &&
        !(model_.admit(step, state.uses) && model_.has_seen(step, state.uses)))
        return false;
    std::deque<Event> afterwards = events;
    for (const Command& command : state.recording.commands) {
        if (!run(step, command.kind, afterwards[command.event])) return false;
    }
    events = std::move(afterwards);
    state.executable = (usage & VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT) == 0;
    state.uses.set(step.batches.back().work).set(step.returned);
    step.batches.back().buffers.push_back(buffer);
    return true;
}

Step& Commands::call_on_event(int thread, Action action, int event) {
    Step& step = model_.append(thread, action);
    step.event = event;
    model_.admit(step, events[event].gate);
    events[event].gate = Nodes().set(step.returned);
    return step;
}

int Commands::create_event(int thread) {
    events.emplace_back();
    return call_on_event(thread, Action::create_event, static_cast<int>(model_.program.events++)).event;
}

void Commands::destroy_event(int thread, int event) {
    model_.admit(call_on_event(thread, Action::destroy_event, event), events[event].uses);
    events[event].alive = false;
}

void Commands::change(int thread, int event, bool sets) {
    call_on_event(thread, sets ? Action::set_event : Action::reset_event, event);
    events[event].set = events[event].by_host = sets;
    events[event].pollable = false;
}

// It shows that the set has run. The batch may not have finished, so the event cannot be destroyed yet.
void Commands::poll(int thread, int event) {
    call_on_event(thread, Action::poll_event, event);
    events[event].unproven.reset();
    events[event].pollable = false;
}

}  // namespace signalbox::random
