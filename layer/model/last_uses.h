// "Is this object still in use?", answered without a lock: its last use on each lane is a position, which is compared
// with how far the application has seen that lane get.
#pragma once

#include <atomic>
#include <cstdint>
#include <utility>
#include <vector>

namespace signalbox {

// For each lane, the position up to which the application has seen its work finish. Observed advances it under the
// model's lock, and any thread may read it.
//
// Relaxed, like the last uses: an application that relies on another thread's wait or submit has synchronised with that
// thread, and so sees its store.
class ObservedClock {
public:
    explicit ObservedClock(size_t lanes) : positions_(lanes) {}

    bool covers(uint32_t lane, uint64_t position) const {
        return positions_[lane].value.load(std::memory_order_relaxed) >= position;
    }
    void advance(uint32_t lane, uint64_t position) {
        if (!covers(lane, position)) positions_[lane].value.store(position, std::memory_order_relaxed);
    }

private:
    // A cache line each, so that progress on one queue does not slow the threads of another.
    struct alignas(64) Position {
        std::atomic<uint64_t> value{0};
    };

    std::vector<Position> positions_;
};

// A lane's work finishes in order, so only the last use on each lane is kept, and nothing grows with history.
//
// The answer errs only towards "in use": a submit that failed leaves its position here, and some work counts as
// finished for reasons that the clock does not show. So take the model's lock and ask the rules before reporting.
class LastUses {
public:
    LastUses() = default;
    LastUses(const LastUses&) = delete;
    LastUses& operator=(const LastUses&) = delete;
    ~LastUses() {
        for (Entry* entry = first_.next; entry;) delete std::exchange(entry, entry->next.load());
    }

    bool all_observed(const ObservedClock& clock) const {
        for (const Entry* entry = &first_; entry; entry = entry->next.load(std::memory_order_acquire)) {
            const uint64_t use = entry->use.load(std::memory_order_relaxed);
            if (use != 0 && !clock.covers(lane_of(use), use & position_mask)) return false;
        }
        return true;
    }

    // Under the model's lock. It allocates only at an object's first use on a further lane.
    void add(uint32_t lane, uint64_t position) {
        for (Entry* entry = &first_;; entry = entry->next.load(std::memory_order_relaxed)) {
            const uint64_t use = entry->use.load(std::memory_order_relaxed);
            if (use == 0 || lane_of(use) == lane)
                return entry->use.store(uint64_t{lane} << position_bits | position, std::memory_order_relaxed);
            if (!entry->next.load(std::memory_order_relaxed)) entry->next.store(new Entry, std::memory_order_release);
        }
    }
    void clear() noexcept {
        for (Entry* entry = &first_; entry; entry = entry->next.load(std::memory_order_acquire))
            entry->use.store(0, std::memory_order_relaxed);
    }

private:
    static constexpr int position_bits = 50;
    static constexpr uint64_t position_mask = (uint64_t{1} << position_bits) - 1;
    static uint32_t lane_of(uint64_t use) { return static_cast<uint32_t>(use >> position_bits); }

    // Entries stay allocated, since a reader may be in one.
    struct Entry {
        std::atomic<uint64_t> use{0};  // The lane above the position, or zero.
        std::atomic<Entry*> next{nullptr};
    };

    Entry first_;
};

}  // namespace signalbox
