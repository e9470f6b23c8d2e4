#include "report/trace_pace.h"

#include <cmath>
#include <map>

#include "wording.h"

namespace signalbox::cli {
namespace {

using Index = Recording::Index;
using Slice = Recording::Slice;
using Time = Recording::Time;

// Of the queue that presents most.
std::vector<Time> presents_of(const Recording& recording) {
    std::vector<std::vector<Time>> by_track(recording.tracks.size() + 1);
    for (const Slice& slice : recording.slices) {
        if (slice.kind == Slice::Kind::batch && !slice.withdrawn && recording.is_present(slice))
            by_track[slice.track].push_back(slice.start);
    }
    std::vector<Time> presents = std::ranges::max(by_track, {}, &std::vector<Time>::size);
    std::ranges::sort(presents);
    return presents;
}

// Only untimed work can keep one queue waiting for another while all seem idle.
Time Pace::Shares::*share_of(Gap::Cause cause) {
    using Shares = Pace::Shares;
    constexpr Time Shares::*shares[] = {&Shares::cpu, &Shares::display, &Shares::unknown, &Shares::wait,
                                        &Shares::unknown};
    return shares[static_cast<size_t>(cause)];
}

struct Idleness {
    Time Pace::Shares::*share;
    Index reason;
    Time time;
};

// While every queue is idle, the reason is that of the queue which starts next.
std::vector<Idleness> divide_idleness(const Pace& pace, const BusyTime& busy, Time from, Time to) {
    std::map<Index, Time> idle_since;
    for (const BusyTime::Stretch& stretch : busy.stretches()) {
        idle_since[stretch.first_batch] = from;
        from = std::max(from, stretch.end);
    }
    std::map<std::pair<Gap::Cause, Index>, Time> sums;
    for (const Gap& gap : pace.gaps.list) {
        const auto since = idle_since.find(gap.before);
        if (since == idle_since.end()) continue;
        sums[{gap.cause, gap.reason}] += std::max<Time>(0, std::min(gap.end, to) - std::max(gap.start, since->second));
    }
    std::vector<Idleness> parts;
    parts.reserve(sums.size());
    for (const auto& [key, time] : sums) parts.push_back({share_of(key.first), key.second, time});
    return parts;
}

std::string verdict_of(const Pace& pace, std::span<const Idleness> idleness) {
    using Shares = Pace::Shares;
    // A GPU that is idle for longer is being kept waiting, however much of the time is still its own.
    constexpr Time saturated_percent = 80;
    const Shares& shares = pace.shares;
    const auto percent = [&](Time time) {
        return std::llround(100.0 * static_cast<double>(time) / static_cast<double>(shares.total()));
    };
    if (percent(shares.gpu) >= saturated_percent)
        return "Bound by the GPU, which is busy " + std::to_string(percent(shares.gpu)) + "% of the time.";

    Time Shares::*largest = &Shares::unknown;
    for (Time Shares::*share : {&Shares::cpu, &Shares::display, &Shares::wait}) {
        if (shares.*share > shares.*largest) largest = share;
    }
    if (largest == &Shares::unknown) {
        return "What bounds this program cannot be told: " + std::to_string(percent(shares.unknown)) +
               "% of the time goes to work or signals that have no times.";
    }
    const Idleness& main = *std::ranges::max_element(
        idleness, {}, [&](const Idleness& part) { return part.share == largest ? part.time : -1; });
    const char* bound = largest == &Shares::cpu       ? "the CPU"
                        : largest == &Shares::display ? "the display"
                                                      : "a wait that it may not need";
    return std::string("Bound by ") + bound + ", which keeps the GPU idle " + std::to_string(percent(shares.*largest)) +
           "% of the time. It waits most for " + pace.gaps.reasons[main.reason] + '.';
}

}  // namespace

Pace find_pace(const Recording& recording) {
    const BusyTime busy(recording);
    Pace pace{presents_of(recording), find_gaps(recording, busy)};
    if (busy.stretches().empty()) return pace;

    // What comes before the first present is mostly loading.
    const bool has_frames = pace.presents.size() > 2;
    const Time from = has_frames ? pace.presents.front() : busy.stretches().front().start;
    Time to = has_frames ? pace.presents.back() : busy.stretches().back().end;
    // With events dropped, the trace may well go on after the last times.
    if (recording.dropped != 0) to = std::min(to, busy.stretches().back().end);
    if (to <= from) return pace;

    const std::vector<Idleness> idleness = divide_idleness(pace, busy, from, to);
    pace.shares.gpu = busy.between(from, to);
    for (const Idleness& part : idleness) pace.shares.*part.share += part.time;
    pace.shares.unknown += std::max<Time>(0, to - from - pace.shares.total());
    pace.verdict = verdict_of(pace, idleness);
    return pace;
}

}  // namespace signalbox::cli
