// The first line of a trace: its format, its writer, and the totals that change as it grows.
// It has a fixed length, so the layer rewrites it in place and the command reads it without parsing the rest.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace signalbox {

struct TraceHeader {
    static constexpr uint64_t current_version = 1;
    static constexpr size_t size = 384;

    uint64_t pid = 0;
    uint64_t process_start = 0;
    uint64_t origin_ns = 0;    // Time 0 of the trace, on the monotonic clock.
    uint64_t queues = 0;       // Queue tracks so far.
    uint64_t dropped = 0;      // Events that are not in the file.
    uint64_t write_error = 0;  // The errno that stopped the writing.

    bool operator==(const TraceHeader&) const = default;

    std::string line() const;
    // Empty unless `start` begins with a header of the current version, as line() writes it.
    static std::optional<TraceHeader> parse(std::string_view start);
};

// Where a process's trace goes when another process has `path`: "trace.json" gives "trace.1234.json".
std::string trace_path_of_process(const std::string& path, uint64_t pid);

}  // namespace signalbox
