#include "rules/binary_rules.h"

#include "api/names.h"
#include "os/compiler.h"
#include "rules/present_rules.h"
#include "rules/proof.h"
#include "rules/queue_ids.h"

namespace signalbox::rules {
namespace {

SIGNALBOX_COLD void report_wait(Verdict& verdict, const char* id, const Operation& operation, const Use& wait,
                                std::string_view problem) {
    verdict.error(id, concat(introduce(verdict, operation, wait_path(operation, wait), wait), " ", problem),
                  objects_of(wait.semaphore->object, operation));
}

SIGNALBOX_COLD void report_signal(Verdict& verdict, const Operation& operation, const Use& signal,
                                  std::string_view problem) {
    verdict.error(ids_for(operation.call).binary_already_signalled,
                  concat(introduce(verdict, operation, signal_path(operation, signal), signal), " ", problem),
                  objects_of(signal.semaphore->object, operation));
}

void report_double_signal(Verdict& verdict, const Operation& operation, const Use& signal, const Operation& rival) {
    report_signal(verdict, operation, signal,
                  &rival == &operation
                      ? "The batch signals it twice. List it once."
                      : concat("It is already signalled by ", verdict.history(rival),
                               ", and nothing has waited on it since. Submit a wait between the two signals."));
}

void report_present_reuse(Verdict& verdict, const Model& model, ReportedOnce& reported, const Operation& operation,
                          const Use& signal, const Operation& present) SIGNALBOX_MODEL_LOCKED {
    const std::optional<std::string> closing = take_present_reuse_report(model, reported);
    if (!closing) return;
    std::string acquired;
    if (const Swapchain* swapchain = model.swapchains.find(present.swapchain); swapchain && swapchain->last_acquire()) {
        const uint32_t image = swapchain->last_acquire()->image;
        const bool back = swapchain->is_acquired(present.image);
        acquired = back ? concat(" Image ", present.image,
                                 " has been acquired again, but this batch does not wait for that acquire.")
                        : concat(" Image ", present.image,
                                 " has not been acquired again; the last image acquired is image ", image, ".");
    }
    report_signal(
        verdict, operation, signal,
        concat(verdict.history(present), " of image ", present.image, " may still be waiting on it.", acquired,
               " A submit's fence proves nothing about a present. Use one semaphore per swapchain image, ",
               "chosen by the acquired index, or wait for a present fence (VK_KHR_swapchain_maintenance1).", *closing));
}

void check_signal_ready(Verdict& verdict, const Model& model, ReportedOnce& reported, const Operation& operation,
                        const Use& signal) SIGNALBOX_MODEL_LOCKED {
    const Semaphore& binary = *signal.semaphore;
    if (binary.sharing().outside_access()) return;
    const bool unconsumed = binary.is_unconsumed(operation);
    for (const Ref<Operation>& rival : binary.unconsumed()) {
        if (!unconsumed || !rival->ready) continue;
        report_double_signal(verdict, operation, signal, *rival);
        return;
    }
    // While the signal was held, a wait may have come that takes an earlier one.
    const Operation* wait = unconsumed ? binary.last_wait() : signal.previous_wait.get();
    if (!wait || model.observed.ordered(*wait, operation)) return;
    if (wait->call != Call::present) {
        report_signal(
            verdict, operation, signal,
            concat("It stays signalled until ", verdict.history(*wait), " has waited on it, and nothing orders that ",
                   "before this batch. Make this batch wait for that one, or use another semaphore.",
                   doubts(verdict, model, *wait)));
    } else {
        report_present_reuse(verdict, model, reported, operation, signal, *wait);
    }
}

// Two queues can be waiting at once if only the semaphore itself stands between their waits.
void check_wait_ready(Verdict& verdict, const Model& model, const Operation& operation,
                      const Use& wait) SIGNALBOX_MODEL_LOCKED {
    const Operation* previous = wait.previous_wait.get();
    if (!previous || !wait.source || previous->lane->queue == operation.lane->queue) return;
    if (wait.semaphore->sharing().opened || previous->call == Call::present || model.observed.finished(*previous))
        return;
    // When a third queue's signal, ordered after the earlier wait, is what this one takes, drivers cope.
    if (wait.source->lane != previous->lane && !model.pedantic) return;

    const auto covers = [&](const Operation* other) { return other && model.observed.ordered(*previous, *other); };
    if (covers(operation.lane->last_ready.get()) || covers(operation.lane->queue->submits.last_ready.get())) return;
    for (const Use& other : operation.waits) {
        const auto* signal = other.timeline ? other.semaphore->ready_signal_reaching(other.value) : nullptr;
        if (&other != &wait && covers(signal ? signal->operation.get() : other.source.get())) return;
    }
    report_wait(
        verdict, ids_for(operation.call).binary_waited_elsewhere, operation, wait,
        concat(verdict.history(*previous), " may still be waiting on it, and either queue could then take the signal. ",
               "Use a semaphore for each hand-over, or a timeline.", doubts(verdict, model, *previous)));
}

struct BlockedWait {
    const Operation* operation = nullptr;
    const Use* unmet = nullptr;
};

// The first unmet wait in `operation` or in the held work that it must follow on its lane.
BlockedWait first_blocked_wait(const Operation& operation) {
    const Ring<Ref<Operation>>& held = operation.lane->held;
    for (size_t i = 0; i < held.size() && held[i]->number <= operation.number; ++i) {
        const Operation& earlier = *held[i];
        if (operation.may_pass(earlier) || earlier.overtook) continue;
        const auto unmet = std::ranges::find_if_not(earlier.waits, is_met);
        if (unmet != earlier.waits.end()) return {&earlier, &*unmet};
    }
    return {};
}

}  // namespace

std::string explain_missing_signal(Verdict& verdict, const Semaphore& binary, const Operation* previous_wait) {
    if (binary.failed_acquire() != VK_SUCCESS || binary.exported_last())
        verdict.mention("that call was made", binary.emptied_by().stack);
    if (binary.failed_acquire() != VK_SUCCESS) {
        return concat(
            "The acquire that was to signal it returned ", result_name(binary.failed_acquire()),
            ", and so signals nothing. It gave no image either: when an acquire fails, neither draw nor present, ",
            "and acquire again.");
    }
    if (binary.exported_last()) return "Its last signal was taken by a sync fd export. Submit another signal first.";
    if (!previous_wait) return "No signal of it has been submitted. Submit the signal before the wait.";
    const std::string rejected =
        previous_wait->result < VK_SUCCESS
            ? concat(", which returned ", result_name(previous_wait->result), " but still waits")
            : "";
    return concat("Its last signal was taken by ", verdict.history(*previous_wait), rejected,
                  ". Each signal serves one wait: submit another signal first.");
}

std::optional<std::string> explain_blocked_signal(Verdict& verdict, const Model& model, ReportedOnce& reported,
                                                  const Operation& signal) {
    // A lane has one first unmet wait for its submits and one for its binds, so more steps than that mean a cycle.
    const size_t most_steps = 2 * model.lanes().size();
    BlockedWait holdup;
    const Operation* blocked = &signal;
    for (size_t steps = 0; blocked && steps <= most_steps; ++steps) {
        holdup = first_blocked_wait(*blocked);
        if (!holdup.operation || holdup.unmet->semaphore->sharing().opened || blocked->lane->deadlocked())
            return std::nullopt;
        blocked = held_producer(*holdup.unmet);
    }
    if (!reported.add_cause(*holdup.operation, model.order.withdrawals())) return std::nullopt;

    const Semaphore& awaited = *holdup.unmet->semaphore;
    verdict.name(awaited.object);
    verdict.mention(concat(describe(*holdup.operation), " was made"), holdup.operation->origin.stack);
    const std::string point = holdup.unmet->timeline ? describe_point(awaited, holdup.unmet->value, awaited.promised())
                                                     : describe(awaited.object);
    const std::string subject =
        holdup.operation == &signal ? "it" : concat("it depends on ", describe(*holdup.operation), ", which");
    return concat(
        "cannot run yet: ", subject, " waits for ", point,
        ", and no signal that can meet that has been submitted. Submit or make that signal before this wait, ",
        "or use a timeline semaphore here.", unknown_extensions(model.traits));
}

bool check_binary_wait(Verdict& verdict, const Model& model, ReportedOnce& reported, const Operation& operation,
                       const Use& wait) {
    if (is_shared(wait)) return true;
    if (wait.unsignalled) {
        report_wait(
            verdict, ids_for(operation.call).binary_not_signalled, operation, wait,
            explain_missing_signal(verdict, *wait.semaphore, wait.repeated ? &operation : wait.previous_wait.get()) +
                unknown_extensions(model.traits));
        return false;
    }
    if (wait.source->ready) return true;
    const std::optional<std::string> cause = explain_blocked_signal(verdict, model, reported, *wait.source);
    if (!cause) return true;
    report_wait(verdict, ids_for(operation.call).binary_not_signalled, operation, wait,
                concat("Its signal, in ", verdict.history(*wait.source), ", ", *cause));
    return false;
}

// A later submit could still put a wait between two signals, unless both are on one lane with no unmet wait between.
bool check_binary_signal(Verdict& verdict, const Operation& operation, const Use& signal) {
    const Semaphore& binary = *signal.semaphore;
    if (binary.sharing().temporary == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT) {
        report_signal(
            verdict, operation, signal,
            "It holds the signal of an imported sync fd, and nothing has waited on it since. Submit a wait first.");
        return false;
    }
    if (binary.sharing().outside_access() || binary.unconsumed().size() < 2) return true;
    if (!signal.repeated && binary.unconsumed().back() != &operation) return true;
    const Operation& rival = *binary.unconsumed()[binary.unconsumed().size() - 2];
    if (&rival == &operation && !signal.repeated) return true;  // It is reported at the second mention.
    if (rival.lane != operation.lane || operation.lane->last_unmet_wait > rival.position()) return true;
    report_double_signal(verdict, operation, signal, rival);
    return false;
}

void check_binaries_ready(Verdict& verdict, const Model& model, ReportedOnce& reported, const Operation& operation) {
    for (const Use& wait : operation.waits) {
        if (!wait.timeline && !wait.reported) check_wait_ready(verdict, model, operation, wait);
    }
    for (const Use& signal : operation.signals) {
        if (!signal.timeline && !signal.reported) check_signal_ready(verdict, model, reported, operation, signal);
    }
}

}  // namespace signalbox::rules
