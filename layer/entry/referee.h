// Has the rules and the deadlock finder judge each operation, for whichever call holds the model's lock.
#pragma once

#include <memory>

#include "diagnosis/deadlock.h"
#include "rules/verdict.h"
#include "settings/settings.h"

namespace signalbox {

class RuleReferee final : public Referee {
public:
    // Holds the model's lock, and collects what is found meanwhile in `verdict`.
    class Session {
    public:
        Session(RuleReferee& referee, rules::Verdict& verdict) : referee_(referee), lock_(referee.model_) {
            if (referee.settings_.validation) referee.verdict_ = &verdict;
        }
        Session(const Session&) = delete;
        Session& operator=(const Session&) = delete;
        ~Session() {
            referee_.verdict_ = nullptr;
            referee_.deadlock_.reset();
        }

    private:
        RuleReferee& referee_;
        std::lock_guard<Model> lock_;
    };

    RuleReferee(Model& model, const Settings& settings) : model_(model), settings_(settings), deadlocks_(model) {}

    // The first cycle that an operation of this session has closed, if any.
    std::unique_ptr<HangReport> take_deadlock() { return std::move(deadlock_); }

private:
    void on_submitted(Operation& operation) override;
    void on_ready(Operation& operation) override;

    Model& model_;
    const Settings& settings_;
    diagnosis::DeadlockFinder deadlocks_;
    rules::Verdict* verdict_ = nullptr;
    std::unique_ptr<HangReport> deadlock_;
};

}  // namespace signalbox
