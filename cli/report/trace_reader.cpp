#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <unordered_map>

#include "report/json_input.h"
#include "report/readers.h"
#include "trace/header.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

using Index = Recording::Index;
using Slice = Recording::Slice;
using Time = Recording::Time;

Time time_of(const Json& event, const std::string& key = "ts") {
    // About 100 days, up to which the page's numbers still hold every nanosecond.
    constexpr double latest_us = 9e12;
    const Json& time = required_member(event, key);
    if (!time.is_number() || time.get<double>() < 0 || time.get<double>() > latest_us) {
        throw BadInput("is damaged: \"" + key + "\" is not a time");
    }
    return std::llround(time.get<double>() * 1000);
}

// Large values are written as text.
uint64_t value_of(const Json& object) {
    const auto found = object.find("value");
    if (found == object.end() || !found->is_string()) return count_member(object, "value");
    const auto& digits = found->get_ref<const std::string&>();
    uint64_t value = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (error != std::errc() || *end != '\0') throw BadInput("is damaged: \"value\" is not a whole number");
    return value;
}

template <typename List>
Index next_place(const List& list) {
    return static_cast<Index>(list.size());
}

class TraceReader {
public:
    void read(const Json& event) {
        if (recording_.events++ == 0) return read_header(event);
        required_member(event, "ph");
        const std::string_view phase = text_member(event, "ph");
        const std::string_view category = text_member(event, "cat");
        const Json& args = object_member(event, "args");
        if (phase == "M") return read_name(event, args);
        const Time time = time_of(event);
        recording_.end = std::max(recording_.end, time);
        // What is not listed is for Perfetto alone, or was added later within this version.
        if (category == "wait" && phase == "B") begin_wait(event, args, time);
        if (category == "wait" && phase == "E") end_wait(event, args, time);
        if (category == "batch" && phase == "b") begin_batch(event, args, time);
        if (category == "batch" && phase == "e") end_batch(event, args, time);
        if (category == "ready") mark_ready(args, time);
        if (category == "gpu") time_batch(event, args, time);
        if (category == "region") add_region(event, args, time);
        if (category == "signal") add_host_signal(event, args, time);
        if (category == "arrow" && phase == "s") arrow_source_ = source_of_arrow(event, args, time);
        if (category == "arrow" && phase == "f") end_arrow(event, args);
        if (category == "timeline") add_sample(event, args, time);
        if (category == "finding") {
            recording_.findings.push_back({time, shown(text_member(event, "name")),
                                           shown(text_member(args, "severity")),
                                           shown_lines(text_member(args, "text"))});
        }
    }

    Recording finish() {
        if (recording_.events == 0) require_format(Json(), "signalbox-trace", TraceHeader::current_version);
        for (const auto& [id, place] : tracks_) name_track(id, recording_.tracks[place]);
        std::stable_sort(recording_.arrows.begin(), recording_.arrows.end(),
                         [](auto& a, auto& b) { return a.to < b.to; });
        return std::move(recording_);
    }

private:
    void read_header(const Json& event) {
        const auto args = event.find("args");
        require_format(args == event.end() ? Json() : *args, "signalbox-trace", TraceHeader::current_version);
        recording_.pid = count_member(event, "pid");
        recording_.dropped = count_member(*args, "dropped");
    }

    void read_name(const Json& event, const Json& args) {
        const std::string_view what = text_member(event, "name");
        if (what == "process_name") recording_.program = shown(text_member(args, "program"));
        if (what == "thread_name") track_names_[count_member(event, "tid")] = text_member(args, "name");
    }

    void name_track(uint64_t id, Recording::Track& track) {
        const std::string& name = track_names_[id];
        if (track.queue) {
            track.name = shown(name.empty() ? "queue" : name);
        } else {
            track.name = "thread " + (name.empty() ? std::to_string(id) : shown_name(name));
            // Threads inherit their creator's name, so many have the same.
            if (thread_names_[name]++ > 0 && !name.empty()) track.name += " (" + std::to_string(id) + ")";
        }
    }

    void begin_wait(const Json& event, const Json& args, Time time) {
        const Index call = intern(text_member(event, "name"));
        const Index thread = track(count_member(event, "tid"));
        open_waits_[thread] = add_slice({.kind = Slice::Kind::wait,
                                         .track = thread,
                                         .start = time,
                                         .title = call,
                                         .call = call,
                                         .note = intern_name(text_member(args, "subject")),
                                         .thread = thread,
                                         .any = text_member(args, "mode") == "any"},
                                        args);
    }

    void end_wait(const Json& event, const Json& args, Time time) {
        const auto open = open_waits_.extract(track(count_member(event, "tid")));
        if (!open.empty()) end_slice(recording_.slices[open.mapped()], args, time);
    }

    void begin_batch(const Json& event, const Json& args, Time time) {
        const Index queue = track(count_member(event, "tid"));
        recording_.tracks[queue].queue = true;
        batches_[count_member(event, "id")] = add_slice({.kind = Slice::Kind::batch,
                                                         .track = queue,
                                                         .start = time,
                                                         .title = intern(text_member(args, "title")),
                                                         .call = intern(text_member(args, "call")),
                                                         .note = intern_name(text_member(args, "label")),
                                                         .thread = track(count_member(args, "thread")),
                                                         .has_commands = count_member(args, "command_buffers") != 0},
                                                        args);
    }

    void mark_ready(const Json& args, Time time) {
        if (const auto batch = find(batches_, count_member(args, "batch"))) {
            Slice& slice = recording_.slices[*batch];
            slice.ready = std::max(time, slice.start);
        }
    }

    void end_batch(const Json& event, const Json& args, Time time) {
        if (const auto batch = find(batches_, count_member(event, "id"))) {
            Slice& slice = recording_.slices[*batch];
            end_slice(slice, args, slice.timed() ? slice.end : time);
            slice.withdrawn = slice.result != 0;
            // It ran, so it was ready at some time. Do not show it as held only because that event was dropped.
            if (slice.ready == Recording::never && recording_.dropped != 0) slice.ready = slice.start;
        }
    }

    void time_batch(const Json& event, const Json& args, Time time) {
        timed_batch_ = find(batches_, count_member(args, "batch"));
        open_regions_.clear();
        if (!timed_batch_) return;
        Slice& slice = recording_.slices[*timed_batch_];
        slice.gpu_start = std::max(time, slice.start);
        slice.end = std::max(time + time_of(event, "dur"), slice.gpu_start);
        slice.ready = std::min(slice.ready, slice.gpu_start);
        recording_.end = std::max(recording_.end, slice.end);
        recording_.estimated_clock |= text_member(args, "clock") != "calibrated";
    }

    void add_region(const Json& event, const Json& args, Time time) {
        if (!timed_batch_) return;
        const Slice& batch = recording_.slices[*timed_batch_];
        const Time start = std::clamp(time, batch.gpu_start, batch.end);
        const Time end = std::min(start + time_of(event, "dur"), batch.end);
        while (!open_regions_.empty() && (open_regions_.back() <= start || open_regions_.back() < end))
            open_regions_.pop_back();
        recording_.regions.push_back({*timed_batch_, start, end, intern(text_member(event, "name")),
                                      intern(text_member(args, "kind")), next_place(open_regions_)});
        open_regions_.push_back(end);
    }

    void add_host_signal(const Json& event, const Json& args, Time time) {
        const Index call = intern(text_member(event, "name"));
        const Index thread = track(count_member(event, "tid"));
        host_signals_[time] = add_slice({.kind = Slice::Kind::signal,
                                         .track = thread,
                                         .start = time,
                                         .end = time,
                                         .title = call,
                                         .call = call,
                                         .thread = thread},
                                        args);
    }

    // An arrow starts just inside the moment that made the signal.
    std::optional<Index> source_of_arrow(const Json& event, const Json& args, Time time) {
        if (args.contains("batch")) return find(batches_, count_member(args, "batch"));
        const auto after = host_signals_.upper_bound(time);
        if (after == host_signals_.begin()) return std::nullopt;
        const Index signal = std::prev(after)->second;
        if (recording_.slices[signal].track != track(count_member(event, "tid"))) return std::nullopt;
        return signal;
    }

    void end_arrow(const Json& event, const Json& args) {
        const auto target = args.contains("batch") ? find(batches_, count_member(args, "batch"))
                                                   : find(open_waits_, track(count_member(event, "tid")));
        if (arrow_source_ && target) recording_.arrows.push_back({*arrow_source_, *target});
        arrow_source_.reset();
    }

    void add_sample(const Json& event, const Json& args, Time time) {
        const std::string_view handle = text_member(event, "id");
        std::string_view name = text_member(event, "name");
        if (name == "timeline " + std::string(handle)) name = {};
        const uint64_t value = value_of(args);
        Index place = object("timeline", handle, name);
        // A timeline never falls, so this is a new one that was given an old handle.
        if (const auto& samples = recording_.objects[place].samples;
            !samples.empty() && value <= samples.back().value) {
            objects_.erase("timeline " + std::string(handle));
            place = object("timeline", handle, name);
        }
        recording_.objects[place].samples.push_back({time, value});
    }

    Index add_slice(Slice slice, const Json& args) {
        slice.first_point = next_place(recording_.points);
        slice.wait_count = add_points(array_member(args, "waits"));
        slice.signal_count = add_points(array_member(args, "signals"));
        recording_.slices.push_back(slice);
        return next_place(recording_.slices) - 1;
    }

    void end_slice(Slice& slice, const Json& args, Time time) {
        slice.end = std::max(time, slice.start);
        slice.result = intern(text_member(args, "result"));
    }

    Index add_points(const Json& points) {
        for (const Json& point : points) {
            const Index place =
                object(text_member(point, "kind"), text_member(point, "handle"), text_member(point, "name"));
            recording_.points.push_back({place, value_of(point)});
        }
        return next_place(points);
    }

    // An object is named after it is made, so a name joins a nameless object. Another name means another object.
    Index object(std::string_view kind, std::string_view handle, std::string_view name) {
        const std::string key = std::string(kind).append(" ").append(handle);
        const auto [entry, is_new] = objects_.try_emplace(key);
        KnownObject& known = entry->second;
        if (is_new || (!name.empty() && !known.name.empty() && name != known.name)) {
            known = {.place = next_place(recording_.objects)};
            recording_.objects.push_back({.kind = shown(kind), .name = shown(key), .handle = shown(handle)});
        }
        if (known.name.empty() && !name.empty()) {
            known.name = name;
            recording_.objects[known.place].named = true;
            recording_.objects[known.place].name = shown_name(name);
        }
        return known.place;
    }

    Index track(uint64_t id) {
        const auto [entry, is_new] = tracks_.try_emplace(id, next_place(recording_.tracks));
        if (is_new) recording_.tracks.emplace_back();
        return entry->second;
    }

    Index intern(std::string_view text) {
        if (text.empty()) return 0;
        const auto [entry, is_new] = strings_.try_emplace(std::string(text), next_place(recording_.strings));
        if (is_new) recording_.strings.push_back(shown(text));
        return entry->second;
    }

    Index intern_name(std::string_view name) { return name.empty() ? 0 : intern(shown_name(name)); }

    static std::optional<Index> find(const std::unordered_map<uint64_t, Index>& map, uint64_t key) {
        const auto found = map.find(key);
        return found == map.end() ? std::nullopt : std::optional(found->second);
    }

    struct KnownObject {
        Index place = 0;
        std::string name;
    };

    Recording recording_;
    std::unordered_map<std::string, Index> strings_;
    std::unordered_map<std::string, KnownObject> objects_;
    std::map<uint64_t, Index> tracks_;
    std::unordered_map<uint64_t, std::string> track_names_;
    std::unordered_map<std::string, size_t> thread_names_;
    std::unordered_map<uint64_t, Index> open_waits_;  // By track.
    std::unordered_map<uint64_t, Index> batches_;
    std::map<Time, Index> host_signals_;
    std::optional<Index> arrow_source_;  // An arrow's end follows its start directly.
    std::optional<Index> timed_batch_;   // So do a batch's regions its time.
    std::vector<Time> open_regions_;     // Their ends.
};

}  // namespace

Recording read_trace(std::string_view text) {
    TraceReader reader;
    parse_elements(text, [&](const Json& event) { reader.read(event); });
    return reader.finish();
}

}  // namespace signalbox::cli
