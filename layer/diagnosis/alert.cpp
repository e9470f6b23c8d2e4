#include "diagnosis/alert.h"

#include <cstdlib>

namespace signalbox::diagnosis {

Alert::Message::Message(HangReport hang_report, const WatchedDevice& device)
    : report(std::move(hang_report)),
      device_name(device.model.traits.name),
      settings(&device.settings),
      reporter(&device.reporter) {}

std::vector<const Reporter*> Alert::reporters() const {
    std::vector<const Reporter*> used;
    used.reserve(lost.size() + messages.size() + recoveries.size());
    for (const WatchedDevice* device : lost) used.push_back(&device->reporter);
    for (const Message& message : messages) used.push_back(message.reporter);
    for (const Recovery& recovery : recoveries) used.push_back(recovery.reporter);
    return used;
}

void Alert::describe_losses() {
    for (WatchedDevice* device : std::exchange(lost, {})) {
        if (std::optional<HangReport> report = device->loss.describe())
            messages.emplace_back(std::move(*report), *device);
    }
}

void Alert::send() {
    for (const Recovery& recovery : recoveries) recovery.follow_up->end(recovery.what, *recovery.reporter);
    for (const Message& message : messages) {
        publish(message.report, message.device_name, message.settings->report_dir, *message.reporter);
        if (message.follow_up)
            message.follow_up->note_delivered(message.report.id, message.report.stack, *message.reporter);
    }
    if (aborts) std::abort();
}

}  // namespace signalbox::diagnosis
