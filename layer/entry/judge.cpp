#include "entry/judge.h"

#include "rules/binary_rules.h"
#include "rules/timeline_rules.h"

namespace signalbox {

using rules::Verdict;

Judge::Judge(Model& model, const Settings& settings)
    : model_(model), validates_(settings.validation), deadlocks_(model) {
    reported.present_reuse = !settings.present_reuse;
}

std::unique_ptr<HangReport> Judge::stage(Verdict& verdict, Staging& staging, const Origin& origin) {
    std::unique_ptr<HangReport> deadlock;
    try {
        while (Operation* operation = staging.stage_next(origin)) {
            if (validates_) {
                judge_timelines(verdict, *operation);
                if (operation->uses_binaries) judge_binaries(verdict, *operation);
                if (operation->was_held && !deadlock) deadlock = deadlocks_.examine(*operation);
            }
            if (!operation->was_held) judge_and_make_ready(verdict, *operation);
        }
    } catch (const std::exception&) {
        staging.withdraw();
        throw;
    }
    return deadlock;
}

void Judge::release_work(Verdict& verdict) noexcept {
    while (const Ref<Operation> operation = model_.order.next_released()) judge_and_make_ready(verdict, *operation);
}

void Judge::check_first_read(Verdict& verdict, Semaphore& timeline) {
    if (!timeline.signalled_twice_by) return;
    const Ref<Operation> signaller = std::exchange(timeline.signalled_twice_by, nullptr);
    rules::report_signalled_twice(verdict, timeline, *signaller);
}

void Judge::judge_timelines(Verdict& verdict, Operation& operation) {
    const bool limited = model_.traits.max_value_difference != UINT64_MAX;
    for (const Use& wait : operation.waits) {
        check_first_read(verdict, *wait.semaphore);
        if (!limited || !wait.timeline) continue;
        model_.observed.refresh(*wait.semaphore);
        rules::check_wait_difference(verdict, model_, operation, wait);
    }
    for (Use& signal : operation.signals) {
        Semaphore& timeline = *signal.semaphore;
        if (!signal.timeline) continue;
        if (limited || signal.value <= timeline.promised()) model_.observed.refresh(timeline);
        const rules::SignalOutcome outcome = rules::check_timeline_signal(verdict, model_, operation, signal);
        signal.reported = outcome.is_wrong || outcome.was_judged_before;
        // A wrong signal may prove nothing, and that must not draw a second message. Nor must a cycle of one batch.
        operation.excused |= outcome.is_wrong;
        if (outcome.waits_for_itself && operation.was_held) operation.lane->deadlocked_by = &operation;
        if (outcome.is_wrong_once_read) timeline.signalled_twice_by = &operation;
        if (operation.was_held && !signal.reported)
            timeline.on_lane(operation.lane->index).last_held_signal = signal.value;
    }
}

void Judge::judge_binaries(Verdict& verdict, Operation& operation) {
    for (Use& wait : operation.waits) {
        if (!wait.timeline) wait.reported = !rules::check_binary_wait(verdict, model_, reported, operation, wait);
    }
    for (Use& signal : operation.signals) {
        if (!signal.timeline) signal.reported = !rules::check_binary_signal(verdict, operation, signal);
    }
}

void Judge::judge_and_make_ready(Verdict& verdict, Operation& operation) noexcept {
    // Work that another process released may have run long ago, so the present state says nothing about it.
    if (validates_ && !(operation.was_held && model_.observed.has_shared_timelines())) {
        try {
            for (const Use& signal : operation.signals) {
                Semaphore& timeline = *signal.semaphore;
                if (!signal.timeline || signal.reported) continue;
                if (operation.was_held && signal.value <= timeline.promised()) model_.observed.refresh(timeline);
                operation.excused |= !rules::check_timeline_signal_ready(verdict, model_, operation, signal);
            }
            if (operation.uses_binaries) rules::check_binaries_ready(verdict, model_, reported, operation);
        } catch (const std::bad_alloc&) {
            // A message is lost; the state must stay whole.
        }
    }
    model_.order.make_ready(operation);
}

}  // namespace signalbox
