// What a submit leaves for whoever locks the model next: its commit, and the repeats of a run.
#include "model/model.h"

namespace signalbox {

void Model::open_run(const Submission& submission, const Staging& staging) {
    if (!staging.lazy || submission.call == Call::bind_sparse || !submission.fences.empty()) return;
    // With work held, or a limit on the difference between values, a repeat's values alone could break a rule.
    if (held_count_ > 0 || traits_.max_value_difference != UINT64_MAX) return;
    const Operation& pattern = *lazy_;
    const Batch& batch = submission.batches[0];
    const size_t semaphores = batch.waits.size() + batch.signals.size();
    if (semaphores > Run::most_semaphores || semaphores != pattern.waits.size() + pattern.signals.size()) return;
    if (pattern.uses_binaries || pattern.excused || std::ranges::any_of(pattern.signals, &Operation::Use::reported))
        return;
    run_.open(submission, pattern);
}

void Model::skip_finished_repeats(const WaitCondition& met) noexcept {
    if (!run_.is_open() || met.on_fences() || (met.any && met.count > 1)) return;
    const std::lock_guard lock(mutex_);
    for (uint32_t i = 0; run_.is_open() && i < met.count; ++i) run_.drop_before_value(met.semaphores[i], met.values[i]);
}

void Model::skip_idle_repeats(std::optional<uint32_t> queue) noexcept {
    const std::lock_guard lock(mutex_);
    if (run_.is_open() && queue.value_or(run_.form().queue) == run_.form().queue) run_.drop_before_last();
}

// Each repeat commits the operation before it, and takes its place as the lazy one.
void Model::end_run() noexcept {
    run_.close();
    if (run_.size() == 0) return;
    const Ref<Operation> pattern = lazy_;
    const size_t skipped = run_.first_kept() - 1;
    pattern->lane->count += skipped;
    last_serial_ += skipped;
    operation_pool_.count_unneeded(skipped);
    // The first signals that are kept must rise from the last that are skipped.
    const uint64_t* signalled = run_.values(skipped) + pattern->waits.size();
    for (const Operation::Use& signal : pattern->signals) signal.semaphore->highest_ready = *signalled++;
    for (size_t repeat = run_.first_kept(); repeat <= run_.size(); ++repeat) {
        commit_lazy();
        Ref<Operation> operation = run_.take_spare();
        stage_repeat(*operation, *pattern, run_.values(repeat));
        lazy_ = operation.release();
    }
}

void Model::commit_lazy() noexcept {
    commit(*Ref<Operation>::adopt(std::exchange(lazy_, nullptr)));
}

void Model::catch_up() noexcept {
    if (run_.is_open()) end_run();
    if (!accepted_.load(std::memory_order_acquire)) return;
    accepted_.store(false, std::memory_order_relaxed);
    commit_lazy();
}

void Model::withdraw_repeat() noexcept {
    Operation* repeat = lazy_;
    Staging staging{.operations = {&repeat, 1}, .count = 1, .lazy = true};
    withdraw(staging);
}

}  // namespace signalbox
