// The part of the generator that records command buffers and uses events.
#include "generator.h"

namespace signalbox::random {

bool Generator::takes_events(int queue) const {
    return shape.events && (shape.queues[queue] & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT)) != 0;
}

// Commands that would be valid if the buffer were the queue's next.
Recording Generator::random_recording(int thread, int queue) {
    using Kind = Command::Kind;
    constexpr VkCommandBufferUsageFlags usages[] = {0, 0, VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT,
                                                    VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT};
    Recording recording{.usage = usages[below(std::size(usages))], .nested = chance(30)};
    if (!takes_events(queue) || chance(25)) return recording;
    int event = pick(commands.events, [&](int index) {
        return commands.events[index].queue == queue || model.finished_with(thread, commands.events[index]);
    });
    if (event == none || chance(15)) event = commands.create_event(thread);
    bool set = commands.events[event].set;
    bool by_host = commands.events[event].by_host;
    for (uint64_t count = chance(50) ? 1 : 2 + below(2); count > 0; --count) {
        if (set && chance(65)) {
            recording.commands.push_back({by_host ? Kind::wait_for_host : Kind::wait, event});
            continue;
        }
        recording.commands.push_back({set ? Kind::reset : Kind::set, event});
        set = !set;
        by_host = false;
    }
    return recording;
}

void Generator::random_record(int thread) {
    const int queue = any_queue();
    if (!takes_commands(queue)) return;
    const int pool = shape.families[queue];
    int buffer = pick(commands.buffers, [&](int index) {
        const Commands::Buffer& state = commands.buffers[index];
        return model.program.buffer_pools[index] == pool && (!state.executable || state.uses.any()) &&
               model.finished_with(thread, state);
    });
    if (buffer == none) buffer = commands.add_buffer(pool);
    commands.record(thread, buffer, random_recording(thread, queue));
    if (chance(60)) random_submit(thread, queue);
}

void Generator::add_random_buffers(Step& step) {
    for (uint64_t tries = 1 + below(3); tries > 0; --tries) {
        const int buffer = pick(commands.buffers, [&](int index) {
            return commands.buffers[index].executable &&
                   model.program.buffer_pools[index] == shape.families[step.queue];
        });
        if (buffer != none) commands.add_to_batch(step, buffer);
    }
}

void Generator::random_event_call(int thread) {
    const int polled = pick(commands.events, [&](int index) { return commands.events[index].pollable; });
    if (polled != none && shape.unseen_waits) {
        commands.poll(thread, polled);
        if (chance(75)) commands.change(thread, polled, false);
        return;
    }
    const int event = pick(commands.events, [&](int index) {
        return commands.events[index].queue != none && commands.can_change(thread, index);
    });
    if (event != none) commands.change(thread, event, !commands.events[event].set);
}

// As tidy(), the moment that their work has been seen to finish.
void Generator::tidy_commands(int thread) {
    const int event = pick(commands.events, [&](int index) {
        return commands.events[index].queue != none && model.finished_with(thread, commands.events[index]);
    });
    if (event != none && chance(20)) commands.destroy_event(thread, event);

    const int buffer = pick(commands.buffers, [&](int index) {
        return commands.buffers[index].uses.any() && model.finished_with(thread, commands.buffers[index]);
    });
    if (buffer == none || chance(40)) return;
    const int pool = model.program.buffer_pools[buffer];
    if (commands.finished_with_pool(thread, pool) && chance(50)) {
        commands.discard_pool(thread, chance(70) ? Action::reset_pool : Action::destroy_pool, pool);
    } else if (chance(40)) {
        commands.discard(thread, Action::free_buffer, buffer);
    } else {
        commands.discard(thread, Action::reset_buffer, buffer, commands.buffers[buffer].recording.nested && chance(50));
    }
}

}  // namespace signalbox::random
