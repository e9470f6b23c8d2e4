#include "trace/signals.h"

#include <algorithm>

namespace signalbox {
namespace {

constexpr size_t most_signals = 32768;
constexpr size_t most_objects = 65536;

uint64_t key_of(const TracedPoint& point) {
    return point.kind == TracedPoint::Kind::timeline ? point.value : 0;
}

}  // namespace

void TraceSignals::add(const TracedPoint& point, const Source& source) {
    if (oldest_first_.size() >= most_signals) forget_oldest();
    oldest_first_.push_back({point.handle, key_of(point), source.anchor.time});
    Object& signalled = object(point.handle);
    // Lower values may have been reached by signals that went when all objects were forgotten.
    if (has_forgotten_objects_ && signalled.signals.empty() && key_of(point) > 0)
        signalled.unexplained = std::max(signalled.unexplained, key_of(point) - 1);
    signalled.signals[key_of(point)] = source;
}

void TraceSignals::remove(const TracedPoint& point, const TraceAnchor& anchor) {
    auto& signals = object(point.handle).signals;
    const auto signal = signals.find(key_of(point));
    if (signal != signals.end() && signal->second.anchor.time == anchor.time) signals.erase(signal);
}

bool TraceSignals::raise_seen_value(const TracedPoint& point) {
    Object& timeline = object(point.handle);
    if (timeline.seen && *timeline.seen >= point.value) return false;
    const bool risen = timeline.seen.has_value();
    if (!risen) timeline.first_value = point.value;
    timeline.seen = point.value;
    // An initial value, or a signal from outside the process.
    if (timeline.signals.lower_bound(point.value) == timeline.signals.end()) timeline.unexplained = point.value;
    return risen;
}

std::optional<uint64_t> TraceSignals::take_first_value(const TracedPoint& point) {
    const auto timeline = objects_.find(point.handle);
    return timeline == objects_.end() ? std::nullopt : std::exchange(timeline->second.first_value, std::nullopt);
}

bool TraceSignals::seen_to_reach(const TracedPoint& point) const {
    const auto timeline = objects_.find(point.handle);
    return timeline != objects_.end() && timeline->second.seen >= point.value;
}

std::optional<TraceSignals::Source> TraceSignals::source_of(const TracedPoint& point) const {
    const auto found = objects_.find(point.handle);
    if (found == objects_.end()) return std::nullopt;
    const Object& object = found->second;
    if (point.kind == TracedPoint::Kind::timeline && point.value <= object.unexplained) return std::nullopt;
    const auto signal = object.signals.lower_bound(key_of(point));
    if (signal == object.signals.end()) return std::nullopt;
    return signal->second;
}

TraceSignals::Object& TraceSignals::object(uint64_t handle) {
    if (objects_.size() >= most_objects && !objects_.contains(handle)) {
        objects_.clear();
        has_forgotten_objects_ = true;
    }
    return objects_[handle];
}

void TraceSignals::forget_oldest() {
    const Remembered oldest = oldest_first_.front();
    oldest_first_.pop_front();
    const auto found = objects_.find(oldest.handle);
    if (found == objects_.end()) return;
    Object& object = found->second;
    const auto signal = object.signals.find(oldest.value);
    if (signal == object.signals.end() || signal->second.anchor.time != oldest.time) return;
    object.signals.erase(signal);
    object.unexplained = std::max(object.unexplained, oldest.value);
}

}  // namespace signalbox
