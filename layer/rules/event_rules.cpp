#include "rules/event_rules.h"

#include "rules/proof.h"
#include "rules/queue_ids.h"

namespace signalbox::rules {
namespace {

// `"shadows" in queue "graphics" submit #2 (vkQueueSubmit from thread "render")`
std::string describe_command(Verdict& verdict, const Model& model, const SubmittedCommand& command) {
    const CommandBuffer* buffer = model.command_buffers.find(command.command_buffer);
    return concat(buffer ? verdict.attach(buffer->object) : "a command buffer", " in ",
                  verdict.history(*command.operation));
}

template <class Entry>
const Entry* newest_unfinished(const Model& model, const LastOnEachLane<Entry>& commands) SIGNALBOX_MODEL_LOCKED {
    return commands.newest([&](const SubmittedCommand& command) {
        model_lock.assume_held();
        return !model.partial_progress.has_run(command);
    });
}

void report_in_use(Verdict& verdict, const Model& model, const char* id, const std::string& subject,
                   const Object& object, const SubmittedCommand& command, const char* verb,
                   const char* alternative) SIGNALBOX_MODEL_LOCKED {
    verdict.error(id,
                  concat(subject, ", which ", describe_command(verdict, model, command), " ", verb,
                         ", and nothing has shown that command to have run. ",
                         advise_wait(verdict, model, *command.operation), alternative),
                  objects_of(object, *command.operation));
}

void check_queries(Verdict& verdict, const Model& model, const char* id, const QueryPool& pool, uint32_t first,
                   uint32_t count) SIGNALBOX_MODEL_LOCKED {
    const std::optional<QueryPool::QueryInUse> in_use = pool.first_in_use(first, count, model.partial_progress);
    if (!in_use) return;
    report_in_use(verdict, model, id,
                  concat("queryPool is ", describe(pool.object), ", and this covers query ", in_use->query),
                  pool.object, in_use->command, "uses", " Or get the query's result first.");
}

}  // namespace

void check_destroy_event(Verdict& verdict, const Model& model, const Event& event) {
    if (const SubmittedCommand* use = newest_unfinished(model, event.uses())) {
        report_in_use(verdict, model, "VUID-vkDestroyEvent-event-01145", concat("event is ", describe(event.object)),
                      event.object, *use, "uses", "");
    }
}

void check_host_change(Verdict& verdict, const Model& model, const Event& event, bool sets) {
    const Event::Wait* wait = newest_unfinished(model, event.waits());
    if (!wait) return;
    const std::string subject = concat("event is ", describe(event.object));
    if (!sets) {
        return report_in_use(
            verdict, model, wait->second_version ? "VUID-vkResetEvent-event-03822" : "VUID-vkResetEvent-event-03821",
            subject, event.object, *wait, "waits for", " If the reset comes first, that wait never ends.");
    }
    verdict.error(
        "VUID-vkSetEvent-event-09543",
        concat(
            subject, ", which ", describe_command(verdict, model, *wait),
            " waits for, and nothing has shown that command to have run. A device need not wait for the host, and may "
            "be lost instead. Set the event before the submit, or hold the batch with a timeline semaphore.",
            doubts(verdict, model, *wait->operation)),
        objects_of(event.object, *wait->operation));
}

// By the letter the other queue's work must have finished. Ordering this batch after it does as well.
void check_one_queue(Verdict& verdict, const Model& model, const Operation& operation, const CommandBuffer& buffer,
                     const Event& event) {
    if (!operation.ready && !model.pedantic) return;
    const SubmittedCommand* rival = event.uses().newest([&](const SubmittedCommand& command) {
        model_lock.assume_held();
        const Operation& other = *command.operation;
        return other.lane != operation.lane && !model.partial_progress.has_run(command) &&
               (model.pedantic || !model.observed.ordered(other, operation));
    });
    if (!rival) return;
    report_in_use(verdict, model, ids_for(operation.call).event_on_other_queue,
                  concat(verdict.attach(buffer.object), ", on ", describe(operation), ", uses the event ",
                         describe(event.object)),
                  event.object, *rival, "uses too",
                  " An event belongs to one queue at a time; use a semaphore between queues.");
}

void check_destroy_query_pool(Verdict& verdict, const Model& model, const QueryPool& pool) {
    check_queries(verdict, model, "VUID-vkDestroyQueryPool-queryPool-00793", pool, 0, pool.count());
}

void check_host_reset(Verdict& verdict, const Model& model, const QueryPool& pool, uint32_t first, uint32_t count) {
    check_queries(verdict, model, "VUID-vkResetQueryPool-firstQuery-02741", pool, first, count);
}

}  // namespace signalbox::rules
