// Which submitted command last used an object, for the exact verdict and for the message. Under the model's lock.
#pragma once

#include "model/catalogue.h"
#include "model/queue.h"

namespace signalbox {

struct SubmittedCommand {
    Ref<Operation> operation;     // Null if there is no such command.
    uint32_t index = 0;           // Among those commands of the operation that the model follows.
    uint64_t command_buffer = 0;  // The one that it was recorded into.
};

// One entry for each lane. `Entry` has an `operation`.
template <class Entry = SubmittedCommand>
class LastOnEachLane {
public:
    // Takes `entry`, and leaves in it the one that it replaces, which is empty if there was none.
    void swap_in(Entry& entry) {
        for (Entry& kept : entries_) {
            if (kept.operation->lane == entry.operation->lane) return std::swap(kept, entry);
        }
        entries_.push_back(std::move(entry));
    }
    // Undoes a swap_in() for `operation`, unless later work has taken its place.
    void restore(const Operation& operation, Entry replaced) noexcept {
        const auto kept = std::ranges::find_if(entries_, [&](const Entry& one) { return one.operation == &operation; });
        if (kept == entries_.end()) return;
        replaced.operation ? void(*kept = std::move(replaced)) : void(entries_.erase(kept));
    }
    void clear() noexcept { entries_.clear(); }

    // The newest entry for which `wanted` is true, or null. Those of calls that failed are left out.
    template <class Predicate>
    const Entry* newest(Predicate wanted) const {
        const Entry* found = nullptr;
        for (const Entry& entry : entries_) {
            if (entry.operation->withdrawn || !wanted(entry)) continue;
            if (!found || entry.operation->id > found->operation->id) found = &entry;
        }
        return found;
    }

private:
    std::vector<Entry> entries_;
};

}  // namespace signalbox
