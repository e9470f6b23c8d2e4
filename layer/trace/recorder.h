// What all devices of a process share: the clock, the threads' tracks, and the thread that writes the file.
// Application threads only format and copy; they never touch the disk.
#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "os/layer_thread.h"
#include "os/process.h"
#include "report/finding.h"
#include "trace/buffer.h"
#include "trace/events.h"
#include "trace/file.h"

namespace signalbox {

class TraceRecorder {
public:
    // A host wait in progress.
    struct Wait {
        TraceTime began = 0;
        TraceTime next_reminder = 0;
        bool any = false;
        bool written = false;
        std::vector<TracedPoint> points;  // Without their names.
        TraceEvents beginning{0};         // Kept if it was dropped: a wait that lasts gets a second chance.
    };

    static uint64_t monotonic_ns();

    TraceRecorder(TraceFile file, uint64_t file_limit);
    ~TraceRecorder();

    // A forked child has no writer thread, and may have inherited a locked mutex.
    bool belongs_to_this_process() const { return generation_ == fork_generation(); }

    // Runs `action` under the lock that guards all tracing state.
    template <typename Action>
    void record(const Action& action) noexcept {
        if (!belongs_to_this_process()) return;
        const std::lock_guard lock(mutex_);
        try {
            action();
        } catch (const std::exception&) {
            buffer_.count_dropped(1);
        }
        if (buffer_.worth_writing()) wake_writer_.notify_one();
    }

    void mark(const Finding& finding) noexcept;
    // Returns once all that was recorded is in the file, or after a second.
    void flush() noexcept;
    // For the only thread that is left. Writes nothing if the others were killed in the middle of their work.
    void take_over_and_flush() noexcept;
    // The error that has stopped the writing, for the first to ask.
    std::error_code take_write_error() noexcept;

    // The rest is for use inside record().
    TraceTime now();
    TraceTime time_of(int64_t monotonic_ns) const;
    // Viewers match ids across processes, so these differ between them too.
    uint64_t new_id();
    TraceEvents& new_events();
    TraceBuffer& buffer() { return buffer_; }
    uint64_t thread_track(TraceTime now);
    uint64_t add_queue_track();
    bool has_queue_tracks() const { return header_.queues != 0; }
    void name_track(uint64_t track, std::string_view name);
    Wait& begin_wait(uint64_t track, TraceTime now, TraceEvents& beginning);
    Wait* wait_on(uint64_t track);
    void end_wait(uint64_t track, std::string_view result);

private:
    struct NamedThread {
        std::string name;
        TraceTime next_look = 0;
    };

    void write_until_stopped();
    void write_out(std::unique_lock<std::mutex>& lock, std::string& lines) noexcept;
    void remind_of_long_waits();
    void mark_first_drop();

    TraceFile file_;  // The writer thread's alone.
    std::atomic<int> untold_write_error_{0};
    const uint32_t generation_ = fork_generation();

    std::mutex mutex_;
    std::condition_variable wake_writer_;
    std::condition_variable written_;
    TraceHeader header_;
    TraceBuffer buffer_;
    TraceEvents scratch_;
    TraceTime last_time_ = 0;
    std::unordered_map<uint64_t, NamedThread> threads_;
    std::unordered_map<uint64_t, Wait> waits_;
    uint64_t flushes_asked_ = 0;
    uint64_t flushes_done_ = 0;
    uint64_t ids_;  // Above those of earlier instances, each of which took a byte of the file or was dropped.
    bool drop_marked_;
    bool stopping_ = false;
    bool writing_ = false;
    LayerThread writer_;
};

}  // namespace signalbox
