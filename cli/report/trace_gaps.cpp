#include "report/trace_gaps.h"

#include <optional>
#include <unordered_map>

#include "report/wait_costs.h"

namespace signalbox::cli {
namespace {

using Index = Recording::Index;
using Slice = Recording::Slice;
using Time = Recording::Time;

// Walks through each gap from its start, and gives each part of it to the first thing that stood in the way.
class GapFinder {
public:
    GapFinder(const Recording& recording, const BusyTime& busy)
        : recording_(recording), busy_(busy), waits_(recording.tracks.size()), submits_(recording.tracks.size()) {
        for (Index place = 0; place < recording.slices.size(); ++place) {
            const Slice& slice = recording.slices[place];
            if (slice.kind == Slice::Kind::wait) waits_[slice.track].push_back(place);
            if (slice.kind == Slice::Kind::batch && !slice.withdrawn && !recording.is_present(slice))
                submits_[slice.track].push_back(place);
        }
    }

    Gaps find() {
        for (const std::span<const Index> submits : submits_) {
            size_t first = 0;
            cursor_ = submits.empty() ? 0 : recording_.slices[submits[0]].start;
            for (size_t next = 0; next < submits.size(); ++next) {
                const Slice& batch = recording_.slices[submits[next]];
                if (!batch.timed()) continue;
                explain(submits.subspan(first, next + 1 - first));
                cursor_ = std::max(cursor_, batch.end);
                first = next + 1;
            }
        }
        return std::move(gaps_);
    }

private:
    using Cause = Gap::Cause;

    // Only the last of the batches has times.
    void explain(std::span<const Index> batches) {
        before_ = batches.back();
        bool needs_image = false;
        for (const Index place : batches) {
            const Slice& batch = recording_.slices[place];
            await_submit(batch);
            needs_image |= await_signals(place);
            if (place != before_ && batch.has_commands) add(batch.end, Cause::unknown, "work that has no times");
        }
        if (needs_image) add(Recording::never, Cause::display, "a swapchain image");
        add(Recording::never, Cause::cpu, "the driver to start the next batch");
    }

    void await_submit(const Slice& batch) {
        if (batch.start <= cursor_) return;
        const std::string& thread = recording_.tracks[batch.thread].name;
        const std::vector<Index>& waits = waits_[batch.thread];
        const auto end_of = [&](Index wait) { return recording_.slices[wait].end; };
        // The GPU's work during a wait could have hidden as much of the thread's work after it.
        Time hidden = 0;
        std::string blocked;
        const auto work_until = [&](Time time) {
            const Time from = cursor_;
            if (hidden > 0) add(std::min(time, from + hidden), Cause::wait, blocked);
            hidden -= cursor_ - from;
            add(time, Cause::cpu, thread + " to submit");
        };
        for (auto place = std::ranges::lower_bound(waits, cursor_ - clock_error, {}, end_of); place != waits.end();
             ++place) {
            const Slice& wait = recording_.slices[*place];
            if (wait.start >= batch.start) break;
            work_until(wait.start);
            const Time end = std::min(wait.end, batch.start);
            std::string reason = thread + ", held up by " + recording_.strings[wait.call];
            if (wait.wait_count > 0) reason += " on " + waited_for(recording_, wait);
            Cause cause = cause_of_wait(*place);
            if (cause == Cause::wait) {
                await_other_queues(*place, end, reason);
                const Time overlap = busy_.between(wait.start, end);
                if (overlap == 0) cause = Cause::cpu;  // It had nothing to wait for.
                if (overlap > hidden) {
                    hidden = overlap;
                    blocked = reason;
                }
            }
            add(end, cause, reason);
        }
        work_until(batch.start);
    }

    Cause cause_of_wait(Index place) const {
        const Slice& wait = recording_.slices[place];
        const std::string& call = recording_.strings[wait.call];
        if (call.starts_with("vkAcquire") || call.find("Present") != std::string::npos) return Cause::display;
        const std::optional<Index> source = last_source(place);
        // A fence that no batch signals is an acquire's.
        if (!source && call == "vkWaitForFences" && recording_.strings[wait.result] == "VK_SUCCESS")
            return Cause::display;
        if (!source) return call == "vkWaitSemaphores" || call.starts_with("vkQueueSubmit") ? Cause::cpu : Cause::wait;
        const Slice& signal = recording_.slices[*source];
        return signal.kind == Slice::Kind::signal ? Cause::cpu
               : recording_.is_present(signal)    ? Cause::display
                                                  : Cause::wait;
    }

    void await_other_queues(Index wait, Time end, const std::string& reason) {
        const std::optional<Index> source = last_source(wait);
        if (!source) return;
        const Slice& batch = recording_.slices[*source];
        if (batch.timed() || batch.has_commands)
            add(std::min(batch.end, end), batch.timed() ? Cause::queue : Cause::unknown, reason);
    }

    // True if it also waits for a binary semaphore that no batch signals, which is an acquire's.
    bool await_signals(Index place) {
        const Slice& batch = recording_.slices[place];
        if (const std::optional<Index> source = last_source(place)) {
            const Slice& signal = recording_.slices[*source];
            const Cause cause = signal.kind == Slice::Kind::signal       ? Cause::cpu
                                : signal.has_commands && !signal.timed() ? Cause::unknown
                                                                         : Cause::queue;
            add(signal.end, cause, recording_.tracks[signal.track].name + " to signal " + signalled_for(signal, batch));
        }
        // What no arrow explains came from outside the process.
        if (batch.ready != Recording::never && batch.ready - batch.start > outside_signal && !last_source(place))
            add(batch.ready, Cause::unknown, "a signal of " + waited_for(recording_, batch));
        return std::ranges::any_of(recording_.waits_of(batch), [&](const Recording::Point& wait) {
            const auto signals_it = [&](const Recording::Arrow& arrow) {
                return signals(recording_.slices[arrow.from], wait);
            };
            return !recording_.objects[wait.object].timeline() &&
                   std::ranges::none_of(recording_.arrows_to(place), signals_it);
        });
    }

    bool signals(const Slice& slice, const Recording::Point& wait) const {
        return std::ranges::count(recording_.signals_of(slice), wait.object, &Recording::Point::object) != 0;
    }

    std::string signalled_for(const Slice& signal, const Slice& waiter) const {
        for (const Recording::Point& wait : recording_.waits_of(waiter)) {
            const Recording::Object& object = recording_.objects[wait.object];
            if (signals(signal, wait) && (object.named || object.timeline())) return object.name;
        }
        return "a semaphore";
    }

    std::optional<Index> last_source(Index waiter) const {
        const auto arrows = recording_.arrows_to(waiter);
        if (arrows.empty()) return std::nullopt;
        return std::ranges::max(arrows, {}, [&](const auto& arrow) { return recording_.slices[arrow.from].end; }).from;
    }

    void add(Time until, Cause cause, const std::string& reason) {
        const Slice& batch = recording_.slices[before_];
        until = std::min(until, batch.gpu_start);
        if (until <= cursor_) return;
        const auto [entry, is_new] = reasons_.try_emplace(reason, static_cast<Index>(gaps_.reasons.size()));
        if (is_new) gaps_.reasons.push_back(reason);
        Gap* last = gaps_.list.empty() ? nullptr : &gaps_.list.back();
        if (last && last->before == before_ && last->cause == cause && last->reason == entry->second) {
            last->end = until;
        } else {
            gaps_.list.push_back({batch.track, cursor_, until, cause, entry->second, before_});
        }
        cursor_ = until;
    }

    static constexpr Time clock_error = 100'000;
    static constexpr Time outside_signal = 1'000'000;  // Longer than a call takes.

    const Recording& recording_;
    const BusyTime& busy_;
    std::vector<std::vector<Index>> waits_;  // These two by track.
    std::vector<std::vector<Index>> submits_;
    Gaps gaps_;
    std::unordered_map<std::string, Index> reasons_;
    Index before_ = 0;
    Time cursor_ = 0;
};

}  // namespace

BusyTime::BusyTime(const Recording& recording) {
    std::vector<Stretch> runs;
    for (Index place = 0; place < recording.slices.size(); ++place) {
        const Slice& slice = recording.slices[place];
        if (slice.timed()) runs.push_back({slice.gpu_start, slice.end, 0, place});
    }
    std::ranges::sort(runs, {}, &Stretch::start);
    for (Stretch run : runs) {
        if (!stretches_.empty() && run.start <= stretches_.back().end) {
            stretches_.back().end = std::max(stretches_.back().end, run.end);
        } else {
            run.busy_before = until(run.start);
            stretches_.push_back(run);
        }
    }
}

Time BusyTime::until(Time time) const {
    const auto after = std::ranges::upper_bound(stretches_, time, {}, &Stretch::start);
    if (after == stretches_.begin()) return 0;
    const Stretch& last = after[-1];
    return last.busy_before + std::min(time, last.end) - last.start;
}

Gaps find_gaps(const Recording& recording, const BusyTime& busy) {
    return GapFinder(recording, busy).find();
}

}  // namespace signalbox::cli
