#include "diagnosis/watched_device.h"

#include "diagnosis/follow_up.h"
#include "diagnosis/watch.h"
#include "support/concat.h"

namespace signalbox::diagnosis {

WatchedDevice::WatchedDevice(const Settings& device_settings, Model& device_model, Driver& device_driver,
                             Reporter& device_reporter, Loss device_loss)
    : settings(device_settings),
      model(device_model),
      driver(device_driver),
      reporter(device_reporter),
      loss(std::move(device_loss)),
      creator(remembered_thread_id()),
      progress_fences(driver, model.traits) {
    // Made first, since nothing may throw once the watch has this device.
    const Finding refusal{
        "SIGNALBOX-internal", Severity::warning,
        "vkCreateDevice: the system refused the watchdog its thread, so stalls will not be reported."};
    if (!Watch::get().add(*this)) reporter.report(refusal);
    note_work();
}

void WatchedDevice::stop() {
    if (!std::exchange(stopped_, true)) Watch::get().remove(*this);
}

void WatchedDevice::begin_closing() {
    is_closing_ = true;
    Watch::get().leave_driver_alone(*this);
}

void WatchedDevice::end_stall(ThreadRecord& record, const char* returned_from) noexcept try {
    const auto [follow_up, call] = record.end_stall();
    if (!follow_up || loss.happened) return;
    const char* verb = std::string_view(returned_from) == call ? " has returned from " : " has gone on from ";
    follow_up->end(concat(describe_thread(remembered_thread_id()), verb, call), reporter);
} catch (const std::bad_alloc&) {
    // The call has succeeded, and must say so.
}

}  // namespace signalbox::diagnosis
