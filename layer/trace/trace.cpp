#include "trace/trace.h"

#include <atomic>
#include <thread>
#include <utility>

#include "os/process.h"
#include "settings/settings.h"
#include "trace/device.h"
#include "trace/recorder.h"

namespace signalbox {
namespace {

// The process's recorder. Plain values, because threads may still use them while the process exits.
TraceRecorder* shared_recorder = nullptr;
size_t users = 0;

// Guards the two above. Unlike a mutex, it can be taken over in a child that was forked while it was held.
// Acquire and release order its holders as a mutex would.
class SharingLock {
public:
    SharingLock() {
        const uint32_t self = process_id();
        while (holder.exchange(self, std::memory_order_acquire) == self) {
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
    }
    ~SharingLock() { holder.store(0, std::memory_order_release); }
    SharingLock(const SharingLock&) = delete;
    SharingLock& operator=(const SharingLock&) = delete;

private:
    static inline std::atomic<uint32_t> holder{0};
};

// Closes the file under the lock, so that a thread which is opening it does not find it busy.
void release(TraceRecorder* recorder) {
    if (!recorder->belongs_to_this_process()) return;
    const SharingLock lock;
    if (--users == 0) delete std::exchange(shared_recorder, nullptr);
}

// Many programs exit without destroying their instance.
const struct FlushAtExit {
    ~FlushAtExit() {
        if (exit_has_killed_other_threads()) {
            if (shared_recorder != nullptr) shared_recorder->take_over_and_flush();
            return;
        }
        const SharingLock lock;
        if (shared_recorder != nullptr) shared_recorder->flush();
    }
} flush_at_exit;

TraceRecorder* acquire(const Settings& settings, std::string& error) {
    const SharingLock lock;
    if (shared_recorder == nullptr || !shared_recorder->belongs_to_this_process()) {
        auto file = TraceFile::open(settings.trace_file, TraceRecorder::monotonic_ns(), error);
        if (!file) return nullptr;
        shared_recorder = new TraceRecorder(std::move(*file), uint64_t{settings.trace_limit_mb} << 20);
        users = 0;
    }
    ++users;
    return shared_recorder;
}

}  // namespace

std::shared_ptr<Trace> Trace::open(const Settings& settings, std::string& error) {
    error.clear();
    if (settings.trace_file.empty()) return nullptr;
    try {
        TraceRecorder* recorder = acquire(settings, error);
        if (recorder == nullptr) return nullptr;
        return std::make_shared<Trace>(std::shared_ptr<TraceRecorder>(recorder, release));
    } catch (const std::exception& failure) {
        error = std::string("cannot start the trace: ") + failure.what();
        return nullptr;
    }
}

Trace::Trace(std::shared_ptr<TraceRecorder> recorder) : recorder_(std::move(recorder)) {}

std::unique_ptr<TraceSink> Trace::add_device(std::string_view device_name) {
    return std::make_unique<DeviceTrace>(recorder_, device_name);
}

void Trace::flush() noexcept {
    recorder_->flush();
}

std::string Trace::take_failure() {
    const std::error_code error = recorder_->take_write_error();
    return error ? "trace_file: the trace ends early, because it cannot be written: " + error.message() + "." : "";
}

void Trace::mark(const Finding& finding) noexcept {
    recorder_->mark(finding);
}

}  // namespace signalbox
