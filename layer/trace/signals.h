// Remembers where recent signals were made, so that an arrow can join a wait to the signal that ends it.
// Memory is bounded by forgetting: a wait on a forgotten signal gets no arrow, rather than a wrong one.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <unordered_map>
#include <utility>

#include "trace/events.h"

namespace signalbox {

class TraceSignals {
public:
    struct Source {
        TraceAnchor anchor;
        uint64_t batch_id = 0;  // Meaningful if anchor.batch is set.
    };

    void add(const TracedPoint& point, const Source& source);
    // Takes back a signal of a batch that never ran.
    void remove(const TracedPoint& point, const TraceAnchor& anchor);
    void forget_object(uint64_t handle) { objects_.erase(handle); }

    // True if the timeline had a value before, and this one is higher.
    bool raise_seen_value(const TracedPoint& point);
    // The first value seen of a timeline, once.
    std::optional<uint64_t> take_first_value(const TracedPoint& point);
    bool seen_to_reach(const TracedPoint& point) const;

    // The lowest signal that satisfies a timeline wait, or the latest signal of anything else.
    std::optional<Source> source_of(const TracedPoint& point) const;

private:
    struct Object {
        std::map<uint64_t, Source> signals;  // By value, which is 0 for all but timelines.
        std::optional<uint64_t> seen;
        std::optional<uint64_t> first_value;
        uint64_t unexplained = 0;  // Values up to this were reached by no remembered signal.
    };
    struct Remembered {
        uint64_t handle;
        uint64_t value;
        TraceTime time;
    };

    Object& object(uint64_t handle);
    void forget_oldest();

    std::unordered_map<uint64_t, Object> objects_;
    std::deque<Remembered> oldest_first_;
    bool has_forgotten_objects_ = false;
};

}  // namespace signalbox
