// Spells Chrome trace events, one to a line. A group of them is written, or dropped, together.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "trace/sink.h"

namespace signalbox {

// Nanoseconds since the trace's origin. No two of the host's are equal.
using TraceTime = uint64_t;

// A place on a track at which an arrow can start or end.
struct TraceAnchor {
    uint64_t track = 0;
    TraceTime time = 0;
    uint64_t batch = 0;  // Its id in the file; 0 on a thread's track.
};

class TraceEvents {
public:
    // Arrows attach only to slices, so a moment is a slice too short to reach the next time.
    static constexpr TraceTime time_step = 8;
    static constexpr TraceTime moment_length = 4;
    static constexpr size_t longest_name = 256;
    static constexpr size_t most_points = 64;

    explicit TraceEvents(uint64_t pid) : pid_(pid) {}

    // Starts an event; the calls below add to it.
    TraceEvents& add(char phase, std::string_view category, std::string_view name, uint64_t track, TraceTime time);
    TraceEvents& add_slice(std::string_view category, std::string_view name, uint64_t track, TraceTime time,
                           TraceTime length);
    TraceEvents& add_moment(std::string_view category, std::string_view name, uint64_t track, TraceTime time);
    void add_arrow(const TraceAnchor& from, const TraceAnchor& to, uint64_t id);

    // Members of the event itself, until args() is called; then its arguments.
    TraceEvents& args();
    TraceEvents& text(std::string_view key, std::string_view value, size_t longest = longest_name);
    TraceEvents& number(std::string_view key, uint64_t value);
    // A timeline's value: a number, or its digits as text where viewers would round it or refuse it.
    TraceEvents& value(uint64_t value);
    TraceEvents& time(std::string_view key, TraceTime value);
    TraceEvents& hex(std::string_view key, uint64_t value);
    TraceEvents& points(std::string_view key, std::span<const TracedPoint> points);

    // Every line begins with a comma.
    std::string_view lines();
    uint64_t count() const { return count_; }
    void clear();

private:
    void begin_member(std::string_view key);
    void append_number(uint64_t value, int base = 10);
    void append_time(TraceTime time);
    void end_event();

    uint64_t pid_;
    std::string lines_;
    uint64_t count_ = 0;
    size_t open_braces_ = 0;
};

// The debug name, or the kind and handle of an object without one.
std::string trace_name(const TracedPoint& point);

}  // namespace signalbox
