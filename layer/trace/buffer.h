// Events on their way to the file, within a bound on memory and a bound on the file. The caller locks.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "trace/events.h"

namespace signalbox {

class TraceBuffer {
public:
    enum class Priority {
        ordinary,
        essential,  // Findings and long waits: the last part of the file is kept for them.
    };

    TraceBuffer(uint64_t file_size, uint64_t file_limit, uint64_t dropped);

    // False if the events were dropped, and counted.
    bool write(TraceEvents& events, Priority priority = Priority::ordinary);
    // Also sets room aside for the event that ends the slice, so that no slice looks unfinished for want of room.
    bool begin_slice(TraceEvents& events, std::string_view name_in_end, Priority priority = Priority::ordinary);
    void end_slice(TraceEvents& events, std::string_view name_in_end);

    void count_dropped(uint64_t events) { dropped_ += events; }
    void uncount_dropped(uint64_t events) { dropped_ -= events; }
    uint64_t dropped() const { return dropped_; }
    bool worth_writing() const;

    // Hands over the lines, keeps the capacity of the string given, and returns the number of events.
    uint64_t take(std::string& lines);

private:
    bool admit(TraceEvents& events, Priority priority, uint64_t extra_bytes);
    void append(TraceEvents& events);

    std::string lines_;
    uint64_t count_ = 0;
    uint64_t spoken_for_;  // Bytes in the file, in this buffer, or set aside.
    uint64_t file_limit_;
    uint64_t dropped_;
    bool full_ = false;
};

}  // namespace signalbox
