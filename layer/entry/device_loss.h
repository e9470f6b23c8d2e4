// Whether the device is lost. It tells of a loss once, and brings one about where the settings ask for it.
#pragma once

#include <atomic>

#include "driver/device_fault.h"
#include "driver/driver.h"
#include "entry/instance.h"
#include "markers/markers.h"
#include "model/model.h"
#include "os/compiler.h"
#include "report/hang_report.h"

namespace signalbox {

// Call it without the model's lock.
class DeviceLoss {
public:
    DeviceLoss(Instance& instance, Model& model, Driver& driver)
        : instance_(instance), model_(model), driver_(driver) {}

    const std::atomic<bool>& happened() const { return lost_; }

    // Before the device is used.
    void read_faults_by(const DeviceDispatch& vk, const FaultSource& source) {
        vk_ = &vk;
        fault_source_ = source;
    }

    // Passes a driver's result through.
    VkResult note_result(VkResult result) noexcept {
        if (result == VK_ERROR_DEVICE_LOST) announce_real_loss();
        return result;
    }

    // The report of a loss that the driver has told of, for the caller to publish. Nothing the second time.
    std::optional<HangReport> describe_real_loss();

    // Counts a submit for lose_device_after. True if the device has been lost in its place.
    bool loses_device_at_submit();
    // Releases every blocked call, with no message.
    void bring_about() noexcept;

    markers::Markers* markers SIGNALBOX_MODEL_GUARDED = nullptr;

private:
    SIGNALBOX_COLD void announce_real_loss() noexcept;
    // SIGNALBOX-device-lost: where the GPU was, what the driver says, and what work was pending. It saves the vendor's
    // binary in report_dir.
    HangReport make_report(Severity severity, const std::string& opening, const DeviceFault& fault);

    Instance& instance_;
    Model& model_;
    Driver& driver_;
    const DeviceDispatch* vk_ = nullptr;
    FaultSource fault_source_;
    std::atomic<bool> lost_{false};
};

}  // namespace signalbox
