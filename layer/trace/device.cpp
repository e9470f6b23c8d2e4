#include "trace/device.h"

#include <algorithm>
#include <utility>

#include "support/text.h"

namespace signalbox {
namespace {

// About 32 MiB, or 130,000 batches with a wait and a signal each.
constexpr size_t most_pending_weight = size_t{1} << 19;

std::span<const TracedPoint> listed(std::span<const TracedPoint> points) {
    return points.first(std::min(points.size(), TraceEvents::most_points));
}

// A name's bytes are the caller's, and do not outlive the call.
TracedPoint without_name(TracedPoint point) {
    point.name = {};
    return point;
}

}  // namespace

std::string DeviceTrace::Batch::title() const {
    return (present ? "present #" : "submit #") + std::to_string(number);
}

DeviceTrace::DeviceTrace(std::shared_ptr<TraceRecorder> recorder, std::string_view device_name)
    : recorder_(std::move(recorder)), device_name_(device_name) {}

void DeviceTrace::batch_submitted(const TracedBatch& traced) noexcept {
    recorder_->record([&] {
        recorder_->mutex.assume_held();
        if (pending_weight_ >= most_pending_weight) return recorder_->buffer().count_dropped(2);
        start_counters(traced.waits);
        start_counters(traced.signals);
        const TraceTime time = recorder_->now();
        const uint64_t thread = recorder_->thread_track(time);
        Queue& queue = queue_of(traced);
        Batch batch{.submitted = {queue.track, time, recorder_->new_id()},
                    .queue_name = queue.name,
                    .queue = traced.queue,
                    .number = traced.number,
                    .present = traced.call == "vkQueuePresentKHR"};
        for (const TracedPoint& wait : listed(traced.waits)) {
            if (wait.kind == TracedPoint::Kind::timeline) {
                batch.timeline_waits.push_back(without_name(wait));
            } else if (const auto source = signals_.source_of(wait)) {
                batch.binary_sources.push_back(source->anchor);
                // The wait uses the signal up. The next may come from an acquire, which has no anchor.
                signals_.remove(wait, source->anchor);
            }
        }
        batch.written = write_beginning(traced, batch, thread);
        if (batch.written) {
            for (const TracedPoint& signal : listed(traced.signals)) batch.signals.push_back(without_name(signal));
        }
        for (const TracedPoint& signal : traced.signals) {
            signals_.add(signal, {batch.written ? batch.submitted : TraceAnchor{}, traced.id});
        }
        if (!batch.present) {
            ++queue.in_flight;
            count_in_flight(queue);
        }
        const size_t weight = batch.weight();
        if (pending_.emplace(traced.id, std::move(batch)).second) pending_weight_ += weight;
    });
}

void DeviceTrace::batch_ready(uint64_t id) noexcept {
    recorder_->record([&] {
        recorder_->mutex.assume_held();
        const auto found = pending_.find(id);
        if (found == pending_.end()) return recorder_->buffer().count_dropped(2);  // Its end too.
        Batch& batch = found->second;
        const size_t lane = lane_of(batch.queue, batch.present);
        ready_by_lane_.resize(std::max(ready_by_lane_.size(), lane + 1));
        ready_by_lane_[lane].push_back({batch.number, id});
        if (!batch.written) return recorder_->buffer().count_dropped(1);
        const TraceAnchor ready{batch.submitted.track, recorder_->now(), batch.submitted.batch};
        TraceEvents& events = recorder_->new_events();
        events.add_moment("ready", batch.title() + " ready", ready.track, ready.time);
        events.args().number("batch", ready.batch);
        const auto arrow_from = [&](const TraceAnchor& source) {
            recorder_->mutex.assume_held();
            if (source.track != 0) events.add_arrow(source, ready, recorder_->new_id());
        };
        for (const TraceAnchor& source : batch.binary_sources) arrow_from(source);
        for (const TracedPoint& wait : batch.timeline_waits) {
            if (const auto source = signals_.source_of(wait)) arrow_from(source->anchor);
        }
        recorder_->buffer().write(events);
    });
}

void DeviceTrace::batches_finished(uint32_t queue, bool presents, uint64_t number) noexcept {
    if (lane_of(queue, presents) >= ready_by_lane_.size()) return;
    std::deque<Unfinished>& ready = ready_by_lane_[lane_of(queue, presents)];
    const auto front_has_finished = [&] { return !ready.empty() && ready.front().number <= number; };
    if (!front_has_finished()) return;
    if (collect_times_) collect_times_();
    recorder_->record([&] {
        recorder_->mutex.assume_held();
        for (; front_has_finished(); ready.pop_front()) end_batch(ready.front().id, false);
        if (!presents) count_in_flight(queues_[queue]);
    });
}

void DeviceTrace::batch_ran(const TracedRun& run) noexcept {
    recorder_->record([&] {
        recorder_->mutex.assume_held();
        const auto found = pending_.find(run.batch);
        if (found == pending_.end() || !found->second.written)
            return recorder_->buffer().count_dropped(1 + run.regions.size());
        Batch& batch = found->second;
        Queue& queue = queues_[batch.queue];
        if (queue.gpu_track == 0) queue.gpu_track = recorder_->add_queue_track();
        if (std::exchange(queue.name_of_gpu_track, queue.name) != queue.name)
            recorder_->name_track(queue.gpu_track, *queue.name + " on the GPU");

        // The two clocks agree only so far, and slices must nest.
        const TraceTime begin = std::max({recorder_->time_of(run.begin), batch.submitted.time, queue.gpu_busy_until});
        const TraceTime end = std::max(recorder_->time_of(run.end), begin + TraceEvents::moment_length);
        batch.gpu_end = queue.gpu_busy_until = end;
        TraceEvents& events = recorder_->new_events();
        events.add_slice("gpu", batch.title(), queue.gpu_track, begin, end - begin).args();
        events.number("batch", batch.submitted.batch).text("clock", run.calibrated ? "calibrated" : "estimated");
        for (const TracedRegion& region : run.regions) {
            const TraceTime from = std::clamp(recorder_->time_of(region.begin), begin, end);
            const TraceTime to = std::clamp(recorder_->time_of(region.end), from, end);
            events.add_slice("region", region.name, queue.gpu_track, from, to - from).args().text("kind", region.kind);
        }
        recorder_->buffer().write(events);
    });
}

void DeviceTrace::batch_withdrawn(uint64_t id) noexcept {
    recorder_->record([&] {
        recorder_->mutex.assume_held();
        const auto found = pending_.find(id);
        if (found == pending_.end()) return;
        const uint32_t queue = found->second.queue;
        // The next batch gets its number.
        if (const size_t lane = lane_of(queue, found->second.present); lane < ready_by_lane_.size())
            std::erase_if(ready_by_lane_[lane], [&](const Unfinished& batch) { return batch.id == id; });
        end_batch(id, true);
        count_in_flight(queues_[queue]);
    });
}

void DeviceTrace::host_signal(const TracedPoint& point) noexcept {
    recorder_->record([&] {
        recorder_->mutex.assume_held();
        start_counters({&point, 1});
        const TraceTime time = recorder_->now();
        const uint64_t track = recorder_->thread_track(time);
        TraceEvents& events = recorder_->new_events();
        events.add_moment("signal", "vkSignalSemaphore", track, time).args().points("signals", {&point, 1});
        const bool written = recorder_->buffer().write(events);
        signals_.add(point, {.anchor = written ? TraceAnchor{track, time} : TraceAnchor{}});
        raise_counter(point);
    });
}

void DeviceTrace::value_seen(const TracedPoint& point) noexcept {
    recorder_->record([&] {
        recorder_->mutex.assume_held();
        raise_counter(point);
    });
}

void DeviceTrace::object_destroyed(uint64_t handle) noexcept {
    recorder_->record([&] {
        recorder_->mutex.assume_held();
        signals_.forget_object(handle);
    });
}

void DeviceTrace::wait_began(std::string_view call, std::string_view subject, std::span<const TracedPoint> points,
                             bool any, bool only_if_long) noexcept {
    recorder_->record([&] {
        recorder_->mutex.assume_held();
        start_counters(points);
        const TraceTime time = recorder_->now();
        const uint64_t track = recorder_->thread_track(time);
        TraceEvents& events = recorder_->new_events();
        events.add('B', "wait", call, track, time).args().text("mode", any ? "any" : "all").points("waits", points);
        if (!subject.empty()) events.text("subject", subject);
        TraceRecorder::Wait& wait = recorder_->begin_wait(track, time, events, only_if_long);
        wait.any = any;
        for (const TracedPoint& point : listed(points)) wait.points.push_back(without_name(point));
    });
}

void DeviceTrace::wait_ended(std::string_view result) noexcept {
    recorder_->record([&] {
        recorder_->mutex.assume_held();
        const TraceTime time = recorder_->now();
        const uint64_t track = recorder_->thread_track(time);
        const TraceRecorder::Wait* wait = recorder_->wait_on(track);
        if (wait != nullptr && wait->written && result == "VK_SUCCESS") {
            TraceEvents& events = recorder_->new_events();
            for (const TracedPoint& point : wait->points) {
                const auto source = signals_.source_of(point);
                if (!source || source->anchor.track == 0) continue;
                if (wait->any && !known_to_have_happened(point, *source)) continue;
                events.add_arrow(source->anchor, {track, time}, recorder_->new_id());
            }
            recorder_->buffer().write(events);
        }
        recorder_->end_wait(track, result);
    });
}

DeviceTrace::Queue& DeviceTrace::queue_of(const TracedBatch& batch) {
    Queue& queue = queues_[batch.queue];
    if (queue.track == 0) {
        // Only a later device's queues need its name to be told apart.
        if (queues_.size() == 1 && recorder_->has_queue_tracks()) queue_suffix_ = " of " + device_name_;
        queue.track = recorder_->add_queue_track();
    }
    std::string name = "queue ";
    name += batch.queue_name.empty() ? std::to_string(batch.queue) + queue_suffix_ : quoted(batch.queue_name);
    if (!queue.name || name != *queue.name) {
        recorder_->name_track(queue.track, name);
        queue.name = std::make_shared<const std::string>(std::move(name));
    }
    return queue;
}

bool DeviceTrace::write_beginning(const TracedBatch& traced, const Batch& batch, uint64_t thread) {
    const TraceAnchor& at = batch.submitted;
    const std::string title = batch.title();
    TraceEvents& events = recorder_->new_events();
    events.add('b', "batch", *batch.queue_name, at.track, at.time).number("id", at.batch).args();
    events.text("title", title).text("call", traced.call).number("thread", thread);
    if (!traced.label.empty()) events.text("label", traced.label);
    if (traced.command_buffers != 0) events.number("command_buffers", traced.command_buffers);
    events.points("waits", traced.waits).points("signals", traced.signals);
    events.add_moment("submit", title, at.track, at.time).args().number("batch", at.batch);
    return recorder_->buffer().begin_slice(events, *batch.queue_name);
}

void DeviceTrace::end_batch(uint64_t id, bool withdrawn) {
    const auto entry = pending_.extract(id);
    if (entry.empty()) return;
    const Batch& batch = entry.mapped();
    pending_weight_ -= batch.weight();
    if (!batch.present) --queues_[batch.queue].in_flight;
    if (!batch.written) return recorder_->buffer().count_dropped(1);
    const TraceTime seen = recorder_->now();
    TraceEvents& events = recorder_->new_events();
    events.add('e', "batch", *batch.queue_name, batch.submitted.track, batch.gpu_end.value_or(seen))
        .number("id", batch.submitted.batch);
    if (batch.gpu_end) events.args().time("seen", seen);
    if (withdrawn) {
        events.args().text("result", "the call failed");
        for (const TracedPoint& signal : batch.signals) signals_.remove(signal, batch.submitted);
    }
    recorder_->buffer().end_slice(events, *batch.queue_name);
}

void DeviceTrace::count_in_flight(const Queue& queue) {
    TraceEvents& events = recorder_->new_events();
    events.add('C', "in flight", *queue.name + " in flight", queue.track, recorder_->now());
    events.args().number("batches", queue.in_flight);
    recorder_->buffer().write(events);
}

// A timeline is named after it is made, and viewers tell counters apart by name. So a counter starts at the first use.
void DeviceTrace::start_counters(std::span<const TracedPoint> points) {
    for (const TracedPoint& point : listed(points)) {
        if (const auto first = signals_.take_first_value(point)) write_counter(point, *first);
    }
}

void DeviceTrace::raise_counter(const TracedPoint& point) {
    if (!signals_.raise_seen_value(point)) return;
    start_counters({&point, 1});
    write_counter(point, point.value);
}

void DeviceTrace::write_counter(const TracedPoint& point, uint64_t value) {
    const TraceTime time = recorder_->now();
    const uint64_t track = recorder_->thread_track(time);
    TraceEvents& events = recorder_->new_events();
    events.add('C', "timeline", trace_name(point), track, time).hex("id", point.handle);
    events.args().value(value);
    recorder_->buffer().write(events);
}

bool DeviceTrace::known_to_have_happened(const TracedPoint& point, const TraceSignals::Source& source) const {
    if (point.kind == TracedPoint::Kind::timeline && signals_.seen_to_reach(point)) return true;
    return source.anchor.batch == 0 || !pending_.contains(source.batch_id);
}

}  // namespace signalbox
