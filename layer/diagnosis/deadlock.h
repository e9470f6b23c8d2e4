// Finds, at the submit that closes it, a cycle of held work that no later call can break. Under the model's lock.
//
// A wait for value V is *locked* to every held signal of at most V: whatever else met the wait first would make
// that signal invalid. A cycle of locked waits, binary waits and queue order is a deadlock. A wait below every held
// signal is not locked, since the host may still meet it; nor is one on a shared timeline.
//
// For each lane the finder keeps how far into every lane its last operation reaches along such edges. Reach only
// grows, so each held operation is scanned once a lane, and a submit costs the same however many are held.
#pragma once

#include <memory>

#include "model/model.h"
#include "report/hang_report.h"

namespace signalbox::diagnosis {

class DeadlockFinder {
public:
    explicit DeadlockFinder(Model& model) : model_(model) {}

    // For an operation that has just been held.
    std::unique_ptr<HangReport> examine(Operation& operation) SIGNALBOX_MODEL_LOCKED;

private:
    struct Reach {
        uint64_t wanted = 0;  // Operation numbers.
        uint64_t scanned = 0;
    };

    uint64_t& needed(Semaphore& timeline, size_t lane) const;
    void extend(size_t lane, const Operation& operation);
    void scan(size_t lane, const Operation& operation);
    void want(size_t lane, const Operation& operation);

    const Model& model_;
    std::vector<Reach> reach_;  // By lane, then by the lane reached into.
    uint64_t epoch_ = 0;        // A withdrawn call invalidates all that is kept.
};

}  // namespace signalbox::diagnosis
