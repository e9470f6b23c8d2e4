// A trace, with beginnings joined to their ends. Everything refers to everything else by its place in a list, which
// keeps a million events small, here and on the page.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <vector>

namespace signalbox::cli {

struct Recording {
    using Time = int64_t;  // Nanoseconds.
    using Index = uint32_t;
    static constexpr Time never = std::numeric_limits<Time>::max();

    struct Track {
        bool queue = false;
        std::string name;  // `thread "render"` or `queue "graphics"`.
    };
    struct Sample {
        Time time;
        uint64_t value;
    };
    // A semaphore or a fence.
    struct Object {
        std::string kind;  // timeline, binary or fence.
        std::string name;  // Quoted, or the kind and handle.
        std::string handle;
        bool named = false;
        std::vector<Sample> samples;

        bool timeline() const { return kind == "timeline"; }
    };
    struct Point {
        Index object;
        uint64_t value;
    };
    struct Slice {
        enum class Kind { wait, batch, signal };
        Kind kind = Kind::wait;
        Index track = 0;
        Time start = 0;
        Time ready = never;  // Batches only.
        Time end = never;
        Time gpu_start = never;  // Of a batch that the GPU timed, which then ends when the GPU finished it.
        Index title = 0;         // These four are places in `strings`.
        Index call = 0;
        Index note = 0;  // A batch's label, or the subject of an idle, an acquire or a present wait.
        Index result = 0;
        Index thread = 0;  // The track of the thread that made the call.
        bool any = false;
        bool withdrawn = false;
        bool has_commands = false;
        Index first_point = 0;  // Its waits, then its signals.
        Index wait_count = 0;
        Index signal_count = 0;

        bool timed() const { return gpu_start != never; }
    };
    // A label, a render pass or a command buffer, as the GPU timed it.
    struct Region {
        Index batch;
        Time start;
        Time end;
        Index name;  // These two are places in `strings`.
        Index kind;
        Index depth;
    };
    // From the slice that signals to the slice that waited.
    struct Arrow {
        Index from;
        Index to;
    };
    struct Finding {
        Time time;
        std::string id;
        std::string severity;
        std::string text;
    };

    std::string program;
    uint64_t pid = 0;
    uint64_t events = 0;
    uint64_t dropped = 0;
    Time end = 0;
    bool estimated_clock = false;  // The GPU's times are lined up with the host's without calibration.
    std::vector<std::string> strings{""};
    std::vector<Track> tracks;
    std::vector<Object> objects;
    std::vector<Point> points;
    std::vector<Slice> slices;    // On each track, in the order of their starts.
    std::vector<Arrow> arrows;    // In the order of `to`.
    std::vector<Region> regions;  // On each queue, in the order of their starts.
    std::vector<Finding> findings;

    bool is_present(const Slice& slice) const { return strings[slice.call] == "vkQueuePresentKHR"; }
    std::span<const Arrow> arrows_to(Index slice) const {
        return {std::ranges::lower_bound(arrows, slice, {}, &Arrow::to),
                std::ranges::upper_bound(arrows, slice, {}, &Arrow::to)};
    }
    std::span<const Point> waits_of(const Slice& slice) const {
        return std::span(points).subspan(slice.first_point, slice.wait_count);
    }
    std::span<const Point> signals_of(const Slice& slice) const {
        return std::span(points).subspan(slice.first_point + slice.wait_count, slice.signal_count);
    }
};

}  // namespace signalbox::cli
