// Takes each operation to the rules and the deadlock finder, once when it is submitted and once when it becomes ready.
// The rules only read the model, so this class notes in it what they found. Under the model's lock.
#pragma once

#include <memory>

#include "diagnosis/deadlock.h"
#include "model/staging.h"
#include "rules/reported_once.h"
#include "rules/verdict.h"
#include "settings/settings.h"

namespace signalbox {

class Judge {
public:
    Judge(Model& model, const Settings& settings);

    // Stages and judges every batch. Returns the first deadlock that one of them closes, if any. If it throws, it
    // leaves nothing on record.
    std::unique_ptr<HangReport> stage(rules::Verdict& verdict, Staging& staging,
                                      const Origin& origin) SIGNALBOX_MODEL_LOCKED;

    // Judges, and makes ready, all held work whose waits are met.
    void release_work(rules::Verdict& verdict) noexcept SIGNALBOX_MODEL_LOCKED;
    // The same, if the driver has shown this to have happened although the model still holds it. The thread that
    // released it has then not yet returned from its own call.
    void catch_up(rules::Verdict& verdict, const Operation* finished) noexcept SIGNALBOX_MODEL_LOCKED {
        if (finished && !finished->ready) release_work(verdict);
    }
    void catch_up(rules::Verdict& verdict, const Timeline& timeline, uint64_t reached) noexcept SIGNALBOX_MODEL_LOCKED {
        if (reached > timeline.promised()) release_work(verdict);
    }

    // For a wait or a query: reports a batch that signalled the timeline twice while nothing had yet read it.
    static void check_first_read(rules::Verdict& verdict, Semaphore& timeline) SIGNALBOX_MODEL_LOCKED;

    rules::ReportedOnce reported SIGNALBOX_MODEL_GUARDED;

private:
    void judge_timelines(rules::Verdict& verdict, Operation& operation) SIGNALBOX_MODEL_LOCKED;
    void judge_binaries(rules::Verdict& verdict, Operation& operation) SIGNALBOX_MODEL_LOCKED;
    void judge_and_make_ready(rules::Verdict& verdict, Operation& operation) noexcept SIGNALBOX_MODEL_LOCKED;

    Model& model_;
    const bool validates_;
    diagnosis::DeadlockFinder deadlocks_ SIGNALBOX_MODEL_GUARDED;
};

}  // namespace signalbox
