#include "trace/events.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "support/text.h"

namespace signalbox {
namespace {

constexpr std::array<std::string_view, 3> kind_names = {"timeline", "binary", "fence"};

std::string_view kind_name(const TracedPoint& point) {
    return kind_names.at(static_cast<size_t>(point.kind));
}

bool needs_no_escape(char c) {
    return c >= ' ' && c <= '~' && c != '"' && c != '\\';
}

}  // namespace

TraceEvents& TraceEvents::add(char phase, std::string_view category, std::string_view name, uint64_t track,
                              TraceTime time) {
    end_event();
    ++count_;
    open_braces_ = 1;
    lines_ += ",{";
    text("ph", {&phase, 1});
    if (!category.empty()) text("cat", category);
    if (!name.empty()) text("name", name);
    number("pid", pid_).number("tid", track).begin_member("ts");
    append_time(time);
    return *this;
}

TraceEvents& TraceEvents::add_moment(std::string_view category, std::string_view name, uint64_t track, TraceTime time) {
    return add_slice(category, name, track, time, moment_length);
}

TraceEvents& TraceEvents::add_slice(std::string_view category, std::string_view name, uint64_t track, TraceTime time,
                                    TraceTime length) {
    return add('X', category, name, track, time).time("dur", length);
}

void TraceEvents::add_arrow(const TraceAnchor& from, const TraceAnchor& to, uint64_t id) {
    constexpr TraceTime inside = moment_length / 2;
    add('s', "arrow", "signal", from.track, from.time + inside).number("id", id);
    if (from.batch != 0) args().number("batch", from.batch);
    add('f', "arrow", "signal", to.track, to.time + inside).number("id", id).text("bp", "e");
    if (to.batch != 0) args().number("batch", to.batch);
}

TraceEvents& TraceEvents::args() {
    begin_member("args");
    lines_ += '{';
    ++open_braces_;
    return *this;
}

TraceEvents& TraceEvents::text(std::string_view key, std::string_view value, size_t longest) {
    begin_member(key);
    value = value.substr(0, longest);
    lines_ += '"';
    if (std::all_of(value.begin(), value.end(), needs_no_escape)) {
        lines_ += value;
    } else {
        for (const char c : printable(value)) {
            if (c == '"' || c == '\\' || c == '\n') lines_ += '\\';
            lines_ += c == '\n' ? 'n' : c;
        }
    }
    lines_ += '"';
    return *this;
}

TraceEvents& TraceEvents::number(std::string_view key, uint64_t value) {
    begin_member(key);
    append_number(value);
    return *this;
}

TraceEvents& TraceEvents::value(uint64_t value) {
    return value <= uint64_t{1} << 53 ? number("value", value) : text("value", std::to_string(value));
}

TraceEvents& TraceEvents::time(std::string_view key, TraceTime value) {
    begin_member(key);
    append_time(value);
    return *this;
}

TraceEvents& TraceEvents::hex(std::string_view key, uint64_t value) {
    begin_member(key);
    lines_ += "\"0x";
    append_number(value, 16);
    lines_ += '"';
    return *this;
}

TraceEvents& TraceEvents::points(std::string_view key, std::span<const TracedPoint> points) {
    if (points.empty()) return *this;
    begin_member(key);
    lines_ += '[';
    for (const TracedPoint& point : points.first(std::min(points.size(), most_points))) {
        lines_ += lines_.back() == '[' ? "{" : ",{";
        text("kind", kind_name(point)).hex("handle", point.handle);
        if (!point.name.empty()) text("name", point.name);
        if (point.kind == TracedPoint::Kind::timeline) value(point.value);
        lines_ += '}';
    }
    lines_ += ']';
    if (points.size() > most_points) number("more_" + std::string(key), points.size() - most_points);
    return *this;
}

std::string_view TraceEvents::lines() {
    end_event();
    return lines_;
}

void TraceEvents::clear() {
    lines_.clear();
    count_ = 0;
    open_braces_ = 0;
}

void TraceEvents::begin_member(std::string_view key) {
    lines_.append(lines_.back() == '{' ? "\"" : ",\"").append(key).append("\":");
}

void TraceEvents::append_number(uint64_t value, int base) {
    std::array<char, 20> digits{};
    lines_.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value, base).ptr);
}

// The format counts microseconds.
void TraceEvents::append_time(TraceTime time) {
    append_number(time / 1000);
    lines_ += '.';
    for (const TraceTime place : {100U, 10U, 1U}) lines_ += static_cast<char>('0' + time / place % 10);
}

void TraceEvents::end_event() {
    if (open_braces_ == 0) return;
    lines_.append(open_braces_, '}').append(1, '\n');
    open_braces_ = 0;
}

std::string trace_name(const TracedPoint& point) {
    if (!point.name.empty()) return std::string(point.name.substr(0, TraceEvents::longest_name));
    std::array<char, 16> digits{};
    char* end = std::to_chars(digits.data(), digits.data() + digits.size(), point.handle, 16).ptr;
    return std::string(kind_name(point)).append(" 0x").append(digits.data(), end);
}

}  // namespace signalbox
