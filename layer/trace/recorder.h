// What all devices of a process share: the clock, the threads' tracks, and the thread that writes the file.
// Application threads only format and copy; they never touch the disk.
#pragma once

#include <chrono>
#include <cstdint>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "os/layer_thread.h"
#include "os/process.h"
#include "report/finding.h"
#include "support/mutex.h"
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
        bool only_if_long = false;        // Its beginning has been kept back, not dropped.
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
        const Lock lock(mutex);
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

    // The rest is for use inside record(), whose action begins with mutex.assume_held().
    Mutex mutex;
    TraceTime now() SIGNALBOX_REQUIRES(mutex);
    TraceTime time_of(int64_t monotonic_ns) const SIGNALBOX_REQUIRES(mutex);
    // Viewers match ids across processes, so these differ between them too.
    uint64_t new_id() SIGNALBOX_REQUIRES(mutex);
    TraceEvents& new_events() SIGNALBOX_REQUIRES(mutex);
    TraceBuffer& buffer() SIGNALBOX_REQUIRES(mutex) { return buffer_; }
    uint64_t thread_track(TraceTime now) SIGNALBOX_REQUIRES(mutex);
    uint64_t add_queue_track() SIGNALBOX_REQUIRES(mutex);
    bool has_queue_tracks() const SIGNALBOX_REQUIRES(mutex) { return header_.queues != 0; }
    void name_track(uint64_t track, std::string_view name) SIGNALBOX_REQUIRES(mutex);
    Wait& begin_wait(uint64_t track, TraceTime now, TraceEvents& beginning, bool only_if_long)
        SIGNALBOX_REQUIRES(mutex);
    Wait* wait_on(uint64_t track) SIGNALBOX_REQUIRES(mutex);
    void end_wait(uint64_t track, std::string_view result) SIGNALBOX_REQUIRES(mutex);

private:
    struct NamedThread {
        std::string name;
        TraceTime next_look = 0;
    };

    void write_until_stopped();
    void write_out(std::string& lines) noexcept SIGNALBOX_REQUIRES(mutex);
    void remind_of_long_waits() SIGNALBOX_REQUIRES(mutex);
    void mark_first_drop() SIGNALBOX_REQUIRES(mutex);

    TraceFile file_;  // The writer thread's alone.
    std::atomic<int> untold_write_error_{0};
    const uint32_t generation_ = fork_generation();

    Condition wake_writer_;
    Condition written_;
    TraceHeader header_ SIGNALBOX_GUARDED_BY(mutex);
    TraceBuffer buffer_ SIGNALBOX_GUARDED_BY(mutex);
    TraceEvents scratch_ SIGNALBOX_GUARDED_BY(mutex);
    TraceTime last_time_ SIGNALBOX_GUARDED_BY(mutex) = 0;
    std::unordered_map<uint64_t, NamedThread> threads_ SIGNALBOX_GUARDED_BY(mutex);
    std::unordered_map<uint64_t, Wait> waits_ SIGNALBOX_GUARDED_BY(mutex);
    uint64_t flushes_asked_ SIGNALBOX_GUARDED_BY(mutex) = 0;
    uint64_t flushes_done_ SIGNALBOX_GUARDED_BY(mutex) = 0;
    uint64_t ids_ SIGNALBOX_GUARDED_BY(
        mutex);  // Above those of earlier instances, each of which took a byte of the file or was dropped.
    bool drop_marked_ SIGNALBOX_GUARDED_BY(mutex);
    bool stopping_ SIGNALBOX_GUARDED_BY(mutex) = false;
    bool writing_ SIGNALBOX_GUARDED_BY(mutex) = false;
    LayerThread writer_;
};

}  // namespace signalbox
