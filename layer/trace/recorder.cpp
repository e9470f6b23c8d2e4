#include "trace/recorder.h"

#include <algorithm>
#include <system_error>
#include <utility>

#include "os/process_identity.h"
#include "os/threads.h"

namespace signalbox {
namespace {

using Priority = TraceBuffer::Priority;

constexpr auto write_period = std::chrono::milliseconds(20);
constexpr TraceTime tenth_of_a_second = 100'000'000;
constexpr size_t most_named_threads = 4096;
constexpr size_t longest_finding = size_t{16} << 10;
// Above every thread id that a kernel hands out.
constexpr uint64_t first_queue_track = 1'000'000'000;

std::string_view severity_name(Severity severity) {
    if (severity == Severity::error) return "error";
    return severity == Severity::warning ? "warning" : "info";
}

}  // namespace

uint64_t TraceRecorder::monotonic_ns() {
    const std::chrono::nanoseconds time = std::chrono::steady_clock::now().time_since_epoch();
    return static_cast<uint64_t>(time.count());
}

TraceRecorder::TraceRecorder(TraceFile file, uint64_t file_limit)
    : file_(std::move(file)),
      header_(file_.header()),
      buffer_(file_.size(), file_limit, header_.dropped),
      scratch_(header_.pid),
      ids_(file_.size() + header_.dropped),
      drop_marked_(header_.dropped != 0) {
    if (!file_.has_events()) {
        TraceEvents& events = new_events();
        // The name is the one place in which Perfetto shows a remark.
        events.add('M', "", "process_name", header_.pid, 0).args().text("program", program_name());
        events.text("name", program_name() + " (times observed on the host, except on the GPU's tracks)");
        buffer_.write(events);
    }
    writer_ = start_layer_thread("signalbox-trace", [this] { write_until_stopped(); });
    if (!writer_.joinable()) throw std::system_error(std::make_error_code(std::errc::resource_unavailable_try_again));
}

TraceRecorder::~TraceRecorder() {
    record([this] {
        mutex.assume_held();
        stopping_ = true;
    });
    wake_writer_.notify_one();
    writer_.join();
}

void TraceRecorder::mark(const Finding& finding) noexcept {
    record([&] {
        mutex.assume_held();
        const TraceTime time = now();
        const uint64_t track = thread_track(time);
        TraceEvents& events = new_events();
        events.add('i', "finding", finding.id, track, time).text("s", "p").args();
        events.text("severity", severity_name(finding.severity)).text("text", finding.text, longest_finding);
        buffer_.write(events, Priority::essential);
    });
    // The next thing that the process does may be to abort.
    flush();
}

void TraceRecorder::flush() noexcept {
    if (!belongs_to_this_process()) return;
    const Lock lock(mutex);
    const uint64_t asked = ++flushes_asked_;
    wake_writer_.notify_one();
    const auto limit = std::chrono::steady_clock::now() + std::chrono::seconds(1);
    while (flushes_done_ < asked && written_.wait_until(mutex, limit)) {
    }
}

void TraceRecorder::take_over_and_flush() noexcept {
    if (!mutex.try_lock()) return;
    std::string lines;
    if (!writing_) write_out(lines);
    mutex.unlock();
}

std::error_code TraceRecorder::take_write_error() noexcept {
    return {untold_write_error_ == 0 ? 0 : untold_write_error_.exchange(0), std::generic_category()};
}

TraceTime TraceRecorder::now() {
    last_time_ = std::max(monotonic_ns() - header_.origin_ns, last_time_ + TraceEvents::time_step);
    return last_time_;
}

TraceTime TraceRecorder::time_of(int64_t monotonic_ns) const {
    return static_cast<TraceTime>(std::max<int64_t>(monotonic_ns - static_cast<int64_t>(header_.origin_ns), 0));
}

// Linux's process ids have 22 bits, and a script's numbers 53.
uint64_t TraceRecorder::new_id() {
    constexpr uint64_t ids_a_process = uint64_t{1} << 31;
    constexpr uint64_t processes = uint64_t{1} << 22;
    return header_.pid % processes * ids_a_process + ids_++ % (ids_a_process - 1) + 1;
}

TraceEvents& TraceRecorder::new_events() {
    scratch_.clear();
    return scratch_;
}

uint64_t TraceRecorder::thread_track(TraceTime now) {
    const uint32_t track = current_thread_id();
    if (threads_.size() > most_named_threads) threads_.clear();
    NamedThread& thread = threads_[track];
    // Threads are renamed, and their ids reused; but asking costs a system call.
    if (now >= thread.next_look) {
        thread.next_look = now + tenth_of_a_second;
        std::string name = thread_name(track);
        if (name != thread.name) name_track(track, name);
        thread.name = std::move(name);
    }
    return track;
}

uint64_t TraceRecorder::add_queue_track() {
    return first_queue_track + header_.queues++;
}

void TraceRecorder::name_track(uint64_t track, std::string_view name) {
    TraceEvents& events = new_events();
    events.add('M', "", "thread_name", track, 0).args().text("name", name);
    buffer_.write(events, Priority::essential);
}

TraceRecorder::Wait& TraceRecorder::begin_wait(uint64_t track, TraceTime now, TraceEvents& beginning,
                                               bool only_if_long) {
    Wait& wait = waits_[track];
    wait.began = now;
    wait.next_reminder = now + tenth_of_a_second;
    wait.only_if_long = only_if_long;
    wait.written = !only_if_long && buffer_.begin_slice(beginning, "");
    if (!wait.written) wait.beginning = beginning;
    return wait;
}

TraceRecorder::Wait* TraceRecorder::wait_on(uint64_t track) {
    const auto found = waits_.find(track);
    return found == waits_.end() ? nullptr : &found->second;
}

void TraceRecorder::end_wait(uint64_t track, std::string_view result) {
    const auto entry = waits_.extract(track);
    if (entry.empty()) return;
    Wait& wait = entry.mapped();
    if (wait.only_if_long) {
        // A shorter one may only have lost its turn on a busy processor.
        if (now() - wait.began < tenth_of_a_second) return;
        wait.written = buffer_.begin_slice(wait.beginning, "");
    }
    if (!wait.written) return buffer_.count_dropped(1);
    constexpr size_t longest_result = 64;
    TraceEvents& events = new_events();
    events.add('E', "wait", "", track, now()).args().text("result", result, longest_result);
    buffer_.end_slice(events, "");
}

void TraceRecorder::write_until_stopped() {
    std::string lines;
    const Lock lock(mutex);
    for (bool last_round = false; !last_round;) {
        const auto due = std::chrono::steady_clock::now() + write_period;
        while (!stopping_ && flushes_asked_ == flushes_done_ && !buffer_.worth_writing() &&
               wake_writer_.wait_until(mutex, due)) {
        }
        last_round = stopping_;
        const uint64_t asked = flushes_asked_;
        write_out(lines);
        flushes_done_ = asked;
        written_.notify_all();
    }
}

void TraceRecorder::write_out(std::string& lines) noexcept {
    try {
        remind_of_long_waits();
        mark_first_drop();
    } catch (const std::exception&) {
        // The other events are still written.
    }
    uint64_t unwritten = buffer_.take(lines);
    TraceHeader header = header_;
    header.dropped = buffer_.dropped();
    writing_ = true;
    mutex.unlock();
    try {
        // After a failure nothing more is appended, since ends would lack their beginnings.
        if (!lines.empty() && header.write_error == 0) {
            header.write_error = static_cast<uint64_t>(file_.append(lines).value());
            untold_write_error_ = static_cast<int>(header.write_error);
        }
        if (header.write_error == 0) unwritten = 0;
        header.dropped += unwritten;
        file_.rewrite_header(header);
    } catch (const std::exception&) {
        // The next round counts the events as dropped.
    }
    mutex.lock();
    writing_ = false;
    header_.write_error = header.write_error;
    buffer_.count_dropped(unwritten);
}

// A viewer ends the trace at its last event, which would leave no width to the wait in which a program hangs.
void TraceRecorder::remind_of_long_waits() {
    for (auto& [track, wait] : waits_) {
        const TraceTime time = now();
        if (time < wait.next_reminder) continue;
        wait.next_reminder = time + std::max(tenth_of_a_second, (time - wait.began) / 16);
        if (!wait.written) {
            if (!std::exchange(wait.only_if_long, false)) buffer_.uncount_dropped(wait.beginning.count());
            wait.written = buffer_.begin_slice(wait.beginning, "", Priority::essential);
        }
        if (!wait.written) continue;
        TraceEvents& events = new_events();
        events.add('i', "reminder", "still waiting", track, time).text("s", "t");
        buffer_.write(events, Priority::essential);
    }
}

void TraceRecorder::mark_first_drop() {
    if (drop_marked_ || buffer_.dropped() == 0) return;
    drop_marked_ = true;
    TraceEvents& events = new_events();
    events.add('i', "dropped", "events are being dropped", header_.pid, now()).text("s", "p");
    buffer_.write(events, Priority::essential);
}

}  // namespace signalbox
