#include "model/execution.h"

namespace signalbox {

Target target_of(const Model& model, const Command& command) {
    if (command.kind == Command::Kind::execute) {
        CommandBuffer* secondary = model.command_buffers.find(command.handle);
        return {.secondary = secondary && secondary->recording() == command.identity ? secondary : nullptr};
    }
    const auto same = [&](auto* found) { return found && found->object.serial == command.identity ? found : nullptr; };
    if (command.is_on_event()) return {.event = same(model.events.find(command.handle))};
    return {.queries = same(model.query_pools.find(command.handle))};
}

void record_execution(Model& model, Operation& operation, CommandBuffer& buffer) {
    operation.command_buffers.push_back(buffer.object.handle);
    buffer.add_submit({&operation, operation.step_count, buffer.object.handle});
    for_each_command(model, buffer, [&](const CommandBuffer& owner, const Command& command, const Target& target) {
        using Kind = Command::Kind;
        if (target.is_gone()) return;
        const Step step{&operation, ++operation.step_count, owner.object.handle};
        switch (command.kind) {
            case Kind::execute:
                return target.secondary->add_submit(step);
            case Kind::set_event:
            case Kind::reset_event:
                return target.event->change_by_command(step, command.kind == Kind::set_event);
            case Kind::wait_event:
            case Kind::wait_event2:
                return target.event->add_wait(step, command.kind == Kind::wait_event2, model.observed);
            case Kind::reset_queries:
                return target.queries->use(command.first, command.count, step, QueryPool::Change::reset);
            case Kind::write_queries:
                return target.queries->use(command.first, command.count, step, QueryPool::Change::written);
            case Kind::await_queries:
                target.queries->add_wait(command.first, command.count, step, model.observed);
                [[fallthrough]];
            case Kind::read_queries:
                return target.queries->use(command.first, command.count, step, QueryPool::Change::none);
        }
    });
}

}  // namespace signalbox
