#include "rules/timeline_rules.h"

#include "os/compiler.h"
#include "os/threads.h"
#include "rules/proof.h"
#include "rules/queue_ids.h"

namespace signalbox::rules {
namespace {

bool signals_value(const Operation& operation, const Semaphore& timeline, uint64_t value) {
    return std::ranges::any_of(
        operation.signals, [&](const Use& signal) { return signal.semaphore == &timeline && signal.value == value; });
}

SIGNALBOX_COLD void report(Verdict& verdict, const char* id, const Operation& operation, const Use& signal,
                           std::string_view problem) {
    verdict.error(id,
                  concat(introduce(verdict, operation, signal_path(operation, signal), signal), " The batch signals ",
                         signal.value, ", but ", problem),
                  objects_of(signal.semaphore->object, operation));
}

void report_not_rising(Verdict& verdict, const Operation& operation, const Use& signal, std::string_view problem) {
    report(verdict, ids_for(operation.call).signal_not_above_current, operation, signal, problem);
}

// Libraries signal rising values twice in a batch, and follow that batch by its fence. Until something reads the
// timeline, the order in which they land cannot matter.
bool can_wait_for_a_reader(const Model& model, const Operation& operation, const Use& earlier, const Use& later) {
    const Semaphore& timeline = *later.semaphore;
    const bool read = timeline.was_read() || timeline.sharing().opened;
    return !model.pedantic && earlier.value < later.value && operation.fence && !read;
}

std::string signalled_twice(uint64_t other_value) {
    return concat("it also signals ", other_value,
                  ", and the signals of one batch have no order. Keep only the higher one.");
}

SIGNALBOX_NOINLINE SignalOutcome check_within_batch(Verdict& verdict, const Model& model, const Operation& operation,
                                                    const Use& signal) {
    SignalOutcome outcome;
    for (const Use& other : operation.signals) {
        if (&other == &signal) break;
        if (other.semaphore != signal.semaphore.get()) continue;
        if (can_wait_for_a_reader(model, operation, other, signal)) {
            outcome.is_wrong_once_read = true;
            continue;
        }
        report_not_rising(verdict, operation, signal, signalled_twice(other.value));
        outcome.is_wrong = true;
        return outcome;
    }
    for (const Use& wait : operation.waits) {
        if (wait.semaphore != signal.semaphore.get() || signal.value > wait.value) continue;
        report(verdict, ids_for(operation.call).signal_not_above_wait, operation, signal,
               concat("it first waits for ", wait.value, ", so the value cannot rise. Signal a value above ",
                      wait.value, "."));
        outcome.is_wrong = outcome.waits_for_itself = true;
        break;
    }
    return outcome;
}

// For a signal that is not above the value which the timeline has, or will have before a batch submitted now can run.
SIGNALBOX_COLD void report_not_above_promised(Verdict& verdict, const Operation& operation,
                                              const Use& signal) SIGNALBOX_MODEL_LOCKED {
    const Semaphore& timeline = *signal.semaphore;
    const Timeline::ReadySignal* rival = timeline.ready_signal_reaching(signal.value);
    if (!rival || signal.value <= timeline.known()) {
        const Operation* before = signal.previous_signal.get();
        const bool by_queue = before && signals_value(*before, timeline, timeline.promised());
        report_not_rising(verdict, operation, signal,
                          concat("the value is already ", rival ? timeline.known() : timeline.promised(),
                                 by_queue && !rival ? concat(", set by ", verdict.history(*before))
                                                    : describe_setter(verdict, timeline),
                                 ". Signal a higher value."));
        return;
    }
    const bool same_queue = rival->operation->lane == operation.lane;
    report_not_rising(verdict, operation, signal,
                      concat(verdict.history(*rival->operation), " signals ", rival->value,
                             same_queue ? " before it. Signal a higher value."
                                        : " and nothing makes that wait for this batch. Signal a higher value, or make "
                                          "the higher signal wait for the lower."));
}

// This and the next return false if the signal is wrong.
SIGNALBOX_NOINLINE bool check_against_held(Verdict& verdict, const Operation& operation, const Use& signal) {
    const HeldValues& held_signals = signal.semaphore->held_signals();
    // A signal that is above all other held ones is the usual case.
    const auto last = std::prev(held_signals.end());
    const bool highest = last->second == &operation
                             ? last == held_signals.begin() || std::prev(last)->first < signal.value
                             : last->first < signal.value;
    if (highest) return true;

    for (const uint64_t value : {signal.value, signal.semaphore->lanes()[operation.lane->index].last_held_signal}) {
        if (value < signal.value) continue;
        const auto [first, end] = held_signals.equal_range(value);
        const auto rival = std::find_if(first, end, [&](const auto& held) {
            const Operation& other = *held.second;
            const bool in_order = other.lane == operation.lane && !other.is_sparse() && !operation.may_pass(other);
            return &other != &operation && (value == signal.value || in_order);
        });
        if (rival == end) continue;
        report_not_rising(
            verdict, operation, signal,
            value == signal.value
                ? concat(verdict.history(*rival->second), " is to signal the same value. Signal each value once.")
                : concat("it is queued behind ", verdict.history(*rival->second), ", which signals ", value,
                         ". Signal a value above ", value, "."));
        return false;
    }
    return true;
}

SIGNALBOX_NOINLINE bool check_ordered_after_previous(Verdict& verdict, const Model& model, const Operation& operation,
                                                     const Use& signal) SIGNALBOX_MODEL_LOCKED {
    const Semaphore& timeline = *signal.semaphore;
    if (timeline.sharing().opened) return true;
    const Timeline::ReadySignal& previous = timeline.ready_signals().back();
    if (previous.value <= timeline.known() || model.observed.ordered(*previous.operation, operation)) return true;
    report_not_rising(
        verdict, operation, signal,
        concat(verdict.history(*previous.operation), " signals ", previous.value, " and nothing orders the two. If ",
               signal.value, " lands first, the value goes back. ", "Make this batch wait for ", previous.value,
               ", or give each queue its own timeline.", doubts(verdict, model, *previous.operation)));
    return false;
}

}  // namespace

std::string describe_setter(Verdict& verdict, const Semaphore& timeline) {
    const Operation* last = timeline.last_signal();
    if (last && !last->staged() && signals_value(*last, timeline, timeline.known()))
        return concat(", set by ", verdict.history(*last));
    if (const uint32_t thread = timeline.host_signaller(); thread != 0 && timeline.known() > timeline.highest_ready()) {
        verdict.mention("that signal was made", timeline.host_signal_stack);
        return concat(", set by vkSignalSemaphore from ", describe_thread(thread));
    }
    return timeline.host_signaller() == 0 && timeline.highest_ready() == 0 && !timeline.sharing().opened
               ? ", its initial value"
               : "";
}

void check_difference(Verdict& verdict, const Model& model, const char* id, const Path& path, const Semaphore& timeline,
                      uint64_t value) {
    const uint64_t limit = model.traits.max_value_difference;
    if (limit == UINT64_MAX || timeline.sharing().opened) return;
    const auto too_far = [&](uint64_t other, const char* what) {
        if (std::max(value, other) - std::min(value, other) <= limit) return false;
        verdict.error(id,
                      concat(path, " has the value ", value, " for ", describe(timeline.object), ", and ", what, other,
                             ". They differ by more than maxTimelineSemaphoreValueDifference (", limit,
                             "). Use values that are closer, or wait for earlier work first."),
                      {reference(timeline.object)});
        return true;
    };
    // Until the application has seen otherwise, the value may be as low as the one it knows.
    if (too_far(timeline.known(), "the value last seen is ")) return;
    if (too_far(timeline.promised(), "a pending signal has ")) return;
    for (const HeldValues* held : {&timeline.held_signals(), &timeline.held_waits()}) {
        const char* what = held == &timeline.held_waits() ? "a pending wait has " : "a pending signal has ";
        if (!held->empty() && (too_far(held->begin()->first, what) || too_far(held->rbegin()->first, what))) return;
    }
}

void report_signalled_twice(Verdict& verdict, const Semaphore& timeline, const Operation& operation) {
    const Use* earlier = nullptr;
    for (const Use& signal : operation.signals) {
        if (signal.semaphore != &timeline) continue;
        if (!earlier) {
            earlier = &signal;
            continue;
        }
        verdict.error(ids_for(operation.call).signal_not_above_current,
                      concat("this call depends on ", describe(timeline.object), ", which is ",
                             signal_path(operation, signal), " of ", verdict.history(operation),
                             ". That batch signals ", signal.value, ", but ", signalled_twice(earlier->value)),
                      objects_of(timeline.object, operation));
        return;
    }
}

void check_wait_difference(Verdict& verdict, const Model& model, const Operation& operation, const Use& wait) {
    check_difference(verdict, model, ids_for(operation.call).wait_difference, wait_path(operation, wait),
                     *wait.semaphore, wait.value);
}

// These two run for every signal, so each check is out of line behind a cheap test of whether it could find anything.
SignalOutcome check_timeline_signal(Verdict& verdict, const Model& model, const Operation& operation,
                                    const Use& signal) {
    const Semaphore& timeline = *signal.semaphore;
    SignalOutcome outcome;
    if (signal.repeated && (signal.value <= timeline.highest_wait() || &signal != &operation.signals.front()))
        outcome = check_within_batch(verdict, model, operation, signal);
    outcome.was_judged_before = timeline.was_withdrawn(signal.value);
    if (outcome.is_wrong || outcome.was_judged_before) return outcome;

    if (signal.value <= timeline.promised()) {
        report_not_above_promised(verdict, operation, signal);
        outcome.is_wrong = true;
    } else if (!timeline.held_signals().empty() && !check_against_held(verdict, operation, signal)) {
        outcome.is_wrong = true;
    } else if (model.traits.max_value_difference != UINT64_MAX) {
        check_difference(verdict, model, ids_for(operation.call).signal_difference, signal_path(operation, signal),
                         timeline, signal.value);
    }
    return outcome;
}

bool check_timeline_signal_ready(Verdict& verdict, const Model& model, const Operation& operation, const Use& signal) {
    const Semaphore& timeline = *signal.semaphore;
    // A host signal that passed this one has been reported.
    if (signal.value <= timeline.reached() && timeline.highest_ready() < signal.value) return false;
    if (operation.was_held && signal.value <= timeline.promised()) {
        report_not_above_promised(verdict, operation, signal);
        return false;
    }
    const Ring<Timeline::ReadySignal>& earlier = timeline.ready_signals();
    return earlier.empty() || earlier.back().operation->lane == operation.lane ||
           check_ordered_after_previous(verdict, model, operation, signal);
}

}  // namespace signalbox::rules
