// The last use of an object on each lane that has used it. Earlier ones finish first, so nothing grows with history.
#pragma once

#include "model/operation.h"

namespace signalbox {

// A command that an operation runs.
struct Step {
    Ref<Operation> operation;
    uint32_t index = 0;           // Among the operation's commands that the model knows.
    uint64_t command_buffer = 0;  // The one that it was recorded into.
};

// `Entry` is a Step, or derives from it.
template <class Entry = Step>
class LastUses {
public:
    void add(Entry use) {
        for (Entry& kept : uses_) {
            if (kept.operation->lane != use.operation->lane) continue;
            kept = std::move(use);
            return;
        }
        uses_.push_back(std::move(use));
    }
    void clear() noexcept { uses_.clear(); }

    // The newest use for which `wanted` is true, or null. Those of calls that failed are no uses.
    template <class Predicate>
    const Entry* newest(Predicate wanted) const {
        const Entry* found = nullptr;
        for (const Entry& use : uses_) {
            if (use.operation->withdrawn || !wanted(use)) continue;
            if (!found || use.operation->id > found->operation->id) found = &use;
        }
        return found;
    }

private:
    std::vector<Entry> uses_;
};

}  // namespace signalbox
