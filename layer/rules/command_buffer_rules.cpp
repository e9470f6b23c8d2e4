#include "rules/command_buffer_rules.h"

#include <unordered_set>

#include "model/execution.h"
#include "os/compiler.h"
#include "os/threads.h"
#include "rules/event_rules.h"
#include "rules/proof.h"
#include "rules/queue_ids.h"
#include "support/text.h"

namespace signalbox::rules {
namespace {

using State = CommandBuffer::State;

const Operation* pending_submit(const Model& model, const CommandBuffer& buffer) SIGNALBOX_MODEL_LOCKED {
    return buffer.newest_submit([&](const Operation& submit) { return model.observed.is_pending(submit); });
}

// `subject` names the buffer, and `alternative` is a further way out.
SIGNALBOX_COLD void report_pending(Verdict& verdict, const Model& model, const char* id, const std::string& subject,
                                   const CommandBuffer& buffer, const Operation& submit,
                                   const char* alternative = "") SIGNALBOX_MODEL_LOCKED {
    verdict.error(
        id,
        concat(subject, ", which is pending in ", verdict.history(submit),
               ": nothing has shown that to have finished. ", advise_wait(verdict, model, submit), alternative),
        objects_of(buffer.object, submit));
}

constexpr const char* or_simultaneous = " Or begin it with VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT.";

// For a buffer that is submitted or executed while it is pending.
const char* way_to_repeat(const CommandBuffer& buffer) {
    return buffer.is_one_time() ? " It was begun with VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT, so it must then be "
                                  "recorded again. Or use another command buffer."
                                : or_simultaneous;
}

// A one-time buffer that is still pending is reported as that.
const Operation* spending_submit(const Model& model, const CommandBuffer& buffer) SIGNALBOX_MODEL_LOCKED {
    if (!buffer.is_one_time() || !buffer.may_have_been_submitted() || pending_submit(model, buffer)) return nullptr;
    return buffer.newest_submit();
}

bool is_executable(const Model& model, const CommandBuffer& buffer) SIGNALBOX_MODEL_LOCKED {
    return buffer.state() == State::executable && !spending_submit(model, buffer);
}

// The end of a sentence that starts with the buffer.
std::string why_not_executable(Verdict& verdict, const Model& model,
                               const CommandBuffer& buffer) SIGNALBOX_MODEL_LOCKED {
    if (const Operation* submit = spending_submit(model, buffer)) {
        return concat(", which was begun with VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT, and has run in ",
                      verdict.history(*submit), ". Record it again, or clear that flag.");
    }
    const State state = buffer.state();
    const std::string thread = describe_thread(buffer.changed_by().thread);
    verdict.mention(state == State::initial ? "it was allocated or reset" : "it was begun", buffer.changed_by().stack);
    if (state == State::initial)
        return concat(", which has not been recorded since ", thread, " allocated or reset it. Record it first.");
    if (state == State::failed) return ", whose recording returned an error. Record it again.";
    return concat(", which ", thread, " has begun and not ended. Call vkEndCommandBuffer first.");
}

// The same, for a buffer with a command whose object is gone.
std::string why_invalid(Verdict& verdict, const Model& model, const Command& command) {
    const bool secondary = command.kind == Command::Kind::execute;
    if (const CommandBuffer* changed = secondary ? model.command_buffers.find(command.handle) : nullptr) {
        verdict.mention("the secondary was changed", changed->changed_by().stack);
        return concat(", whose secondary ", verdict.name(changed->object),
                      " has been reset, freed or recorded again by ", describe_thread(changed->changed_by().thread),
                      " since it was executed. Record the two in that order.");
    }
    const VkObjectType type = secondary               ? VK_OBJECT_TYPE_COMMAND_BUFFER
                              : command.is_on_event() ? VK_OBJECT_TYPE_EVENT
                                                      : VK_OBJECT_TYPE_QUERY_POOL;
    const MissingObject grave = model.catalogue.grave_of(type, command.handle);
    verdict.mention("it was destroyed", grave.destroyer.stack);
    return concat(", which uses the ", kind_name(type), " ", verdict.name(grave.object), ", and that has been ",
                  secondary ? "freed" : "destroyed", ". Record the command buffer again without it.");
}

// A foreign engine takes only semaphores that can be handed to it.
void check_foreign_engine(Verdict& verdict, const Operation& operation, const CommandBuffer& buffer, VkFlags types) {
    for (const std::vector<Use>* uses : {&operation.waits, &operation.signals}) {
        for (const Use& use : *uses) {
            if ((use.semaphore->sharing().exportable & types) != 0) continue;
            const Path path = uses == &operation.waits ? wait_path(operation, use) : signal_path(operation, use);
            verdict.error(ids_for(operation.call).foreign_semaphore,
                          concat(path, " is ", describe(use.semaphore->object), ", but ", describe(buffer.object),
                                 " runs on a foreign data graph engine, which takes only the handle types ", hex(types),
                                 ". Create the semaphore with one of those in a VkExportSemaphoreCreateInfo."),
                          {reference(use.semaphore->object), reference(buffer.object)});
            return;
        }
    }
}

}  // namespace

void check_not_pending(Verdict& verdict, const Model& model, const char* id, const Path& path,
                       const CommandBuffer& buffer) {
    if (const Operation* submit = pending_submit(model, buffer))
        report_pending(verdict, model, id, concat(path, " is ", describe(buffer.object)), buffer, *submit);
}

// The newest submit alone, since waiting for that mostly frees the rest.
void check_none_pending(Verdict& verdict, const Model& model, const char* id, const CommandPool& pool) {
    const CommandBuffer* pending = nullptr;
    const Operation* newest = nullptr;
    const auto copy = [](std::span<CommandBuffer* const> buffers) {
        return std::vector(buffers.begin(), buffers.end());
    };
    for (const CommandBuffer* buffer : pool.with_buffers(copy)) {
        const Operation* submit = pending_submit(model, *buffer);
        if (!submit || (newest && newest->id >= submit->id)) continue;
        pending = buffer;
        newest = submit;
    }
    if (!pending) return;
    report_pending(verdict, model, id,
                   concat("commandPool is ", verdict.attach(pool.object), ", and holds ", describe(pending->object)),
                   *pending, *newest);
}

void check_submitted_buffer(Verdict& verdict, const Model& model, const Operation& operation, uint32_t index,
                            const CommandBuffer& buffer, std::span<const ResolvedCommand> commands) {
    const QueueIds& ids = ids_for(operation.call);
    const auto subject = [&] {
        return concat(Path(ids.command_buffer_path, operation.batch_index, index), " is ", describe(buffer.object));
    };
    const auto report = [&](const char* id, const std::string& problem) {
        verdict.error(id, subject() + problem, objects_of(buffer.object, operation));
    };
    if (!is_executable(model, buffer)) return report(ids.not_executable, why_not_executable(verdict, model, buffer));
    if (const Operation* submit = buffer.is_simultaneous() ? nullptr : pending_submit(model, buffer))
        return report_pending(verdict, model, ids.pending, subject(), buffer, *submit, way_to_repeat(buffer));
    if (const CommandPool* pool = buffer.command_pool(); pool && pool->foreign_semaphore_types)
        check_foreign_engine(verdict, operation, buffer, *pool->foreign_semaphore_types);

    const size_t findings = verdict.count();
    for (const ResolvedCommand& resolved : commands) {
        if (resolved.is_gone()) {
            const bool secondary = resolved.command.kind == Command::Kind::execute;
            report(secondary ? ids.secondary_not_executable : ids.not_executable,
                   why_invalid(verdict, model, resolved.command));
        } else if (resolved.event) {
            check_one_queue(verdict, model, operation, buffer, *resolved.event);
        } else if (const CommandBuffer* secondary = resolved.secondary) {
            const auto executes = [&] { return concat(", and executes ", verdict.attach(secondary->object)); };
            const Operation* submit = secondary->is_simultaneous() ? nullptr : pending_submit(model, *secondary);
            if (!is_executable(model, *secondary)) {
                report(ids.secondary_not_executable, executes() + why_not_executable(verdict, model, *secondary));
            } else if (submit) {
                report_pending(verdict, model, ids.secondary_pending, subject() + executes(), buffer, *submit,
                               way_to_repeat(*secondary));
            }
        }
        if (verdict.count() != findings) return;  // One is enough for a buffer.
    }
}

void check_executed_buffers(Verdict& verdict, const Model& model, const CommandBuffer& recording,
                            std::span<const VkCommandBuffer> secondaries) {
    std::unordered_set<const CommandBuffer*> listed;
    for (size_t index = 0; index < secondaries.size(); ++index) {
        const CommandBuffer* secondary = model.command_buffers.find(secondaries[index]);
        if (!secondary) continue;
        const auto subject = [&] { return concat("pCommandBuffers[", index, "] is ", describe(secondary->object)); };
        const auto report = [&](const char* id, const std::string& problem) {
            verdict.error(id, subject() + problem, {reference(secondary->object), reference(recording.object)});
        };
        if (!is_executable(model, *secondary)) {
            report("VUID-vkCmdExecuteCommands-pCommandBuffers-00089", why_not_executable(verdict, model, *secondary));
        } else if (secondary->is_simultaneous()) {
            continue;
        } else if (const Operation* submit = pending_submit(model, *secondary)) {
            report_pending(verdict, model, "VUID-vkCmdExecuteCommands-pCommandBuffers-00091", subject(), *secondary,
                           *submit, way_to_repeat(*secondary));
        } else if (const bool twice = !listed.insert(secondary).second; twice || recording.executes(*secondary)) {
            report(twice ? "VUID-vkCmdExecuteCommands-pCommandBuffers-00093"
                         : "VUID-vkCmdExecuteCommands-pCommandBuffers-00092",
                   concat(", which ", describe(recording.object),
                          " already executes, so it would be pending twice. Execute it once.",
                          secondary->is_one_time() ? "" : or_simultaneous));
        }
    }
}

bool is_plainly_executable(const Model& model, const CommandBuffer& recording, const CommandBuffer& secondary) {
    if (secondary.state() != State::executable || (secondary.is_one_time() && secondary.may_have_been_submitted()))
        return false;
    return secondary.is_simultaneous() || (model.is_surely_unused(secondary) && !recording.executes(secondary));
}

}  // namespace signalbox::rules
