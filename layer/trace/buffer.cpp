#include "trace/buffer.h"

#include <utility>

namespace signalbox {
namespace {

constexpr size_t memory_limit = size_t{16} << 20;
constexpr size_t essential_memory = size_t{1} << 20;
constexpr uint64_t essential_file_bytes = uint64_t{128} << 10;

// An end holds numbers, a result and perhaps a name, of which a byte takes at most six in JSON.
uint64_t room_for_end(std::string_view name) {
    return 224 + 6 * name.size();
}

}  // namespace

TraceBuffer::TraceBuffer(uint64_t file_size, uint64_t file_limit, uint64_t dropped)
    : spoken_for_(file_size), file_limit_(file_limit), dropped_(dropped) {}

bool TraceBuffer::write(TraceEvents& events, Priority priority) {
    return admit(events, priority, 0);
}

bool TraceBuffer::begin_slice(TraceEvents& events, std::string_view name_in_end, Priority priority) {
    return admit(events, priority, room_for_end(name_in_end));
}

void TraceBuffer::end_slice(TraceEvents& events, std::string_view name_in_end) {
    spoken_for_ -= room_for_end(name_in_end);
    append(events);
}

bool TraceBuffer::worth_writing() const {
    return lines_.size() > memory_limit / 16;
}

uint64_t TraceBuffer::take(std::string& lines) {
    lines.clear();
    lines.swap(lines_);
    return std::exchange(count_, 0);
}

bool TraceBuffer::admit(TraceEvents& events, Priority priority, uint64_t extra_bytes) {
    const size_t size = events.lines().size();
    const uint64_t file_size = spoken_for_ + size + extra_bytes;
    bool fits = false;
    if (priority == Priority::essential) {
        fits = file_size <= file_limit_ && lines_.size() + size <= memory_limit + essential_memory;
    } else {
        // Once full it stays full: a clean cut reads better than a scatter of the smallest events.
        full_ = full_ || file_size + essential_file_bytes > file_limit_;
        fits = !full_ && lines_.size() + size <= memory_limit;
    }
    if (!fits) {
        dropped_ += events.count();
        return false;
    }
    append(events);
    spoken_for_ += extra_bytes;
    return true;
}

void TraceBuffer::append(TraceEvents& events) {
    const std::string_view lines = events.lines();
    lines_ += lines;
    spoken_for_ += lines.size();
    count_ += events.count();
}

}  // namespace signalbox
