// A device as the watchdog knows it, and where the hooks tell what the calling thread does with it.
// Call those members without the model's lock.
#pragma once

#include <atomic>
#include <functional>

#include "diagnosis/progress_fences.h"
#include "diagnosis/thread_record.h"
#include "markers/markers.h"
#include "model/model.h"
#include "report/hang_report.h"
#include "report/reporter.h"
#include "settings/settings.h"

namespace signalbox::diagnosis {

class WatchedDevice {
public:
    struct Loss {
        const std::atomic<bool>& happened;  // Nothing on a lost device is a stall.
        std::function<void()> bring_about;  // For on_stall=device_lost.
        // For a loss that the driver has told the watchdog of. Nothing if it is no news.
        std::function<std::optional<HangReport>()> describe;
    };

    // It is watched from here until stop().
    WatchedDevice(const Settings& device_settings, Model& device_model, Driver& device_driver,
                  Reporter& device_reporter, Loss device_loss);
    WatchedDevice(const WatchedDevice&) = delete;
    WatchedDevice& operator=(const WatchedDevice&) = delete;
    ~WatchedDevice() { stop(); }

    void stop();
    // The driver's device is about to go. Only the thread that destroys it is watched after this.
    void begin_closing();
    bool is_closing() const { return is_closing_; }

    void note_work(const char* returned_from = "") noexcept {
        ThreadRecord& record = ThreadRecord::own();
        record.note_work();
        if (record.is_stalled()) end_stall(record, returned_from);
    }
    // A call that has got what it asked about, or has not.
    void note_query(const Blockage& blockage, bool is_ready) noexcept {
        ThreadRecord& record = ThreadRecord::own();
        if ((is_ready || blockage.kind == Blockage::Kind::counter) && record.is_answered_by(blockage)) note_work();
        if (!is_ready) record.note_ask(*this, blockage);
    }

    // A call that may have blocked. Unless it is a wait, its success need not be news.
    void note_return(const Blockage& blockage, VkResult result, bool is_wait) noexcept {
        const bool is_ready = was_acquired(result) || blockage.kind >= Blockage::Kind::queue_idle;
        is_ready&& is_wait ? note_work(blockage.call) : note_query(blockage, is_ready);
    }

    uint64_t driver_stall_ms() const {
        return settings.driver_stall_ms != 0 ? settings.driver_stall_ms : uint64_t{6} * settings.stall_ms;
    }

    const Settings& settings;
    Model& model;
    Driver& driver;
    Reporter& reporter;
    const Loss loss;
    const uint32_t creator;  // A thread.
    ProgressFences progress_fences;
    markers::Markers* markers = nullptr;  // While gpu_markers is on. Under the model's lock.

private:
    void end_stall(ThreadRecord& record, const char* returned_from) noexcept;

    bool stopped_ = false;
    std::atomic<bool> is_closing_{false};
};

}  // namespace signalbox::diagnosis
