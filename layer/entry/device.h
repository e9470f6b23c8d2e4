// The layer's state for one VkDevice.
#pragma once

#include <memory>
#include <vector>

#include "driver/dispatch.h"
#include "driver/driver.h"
#include "entry/edition.h"
#include "entry/instance.h"
#include "entry/tracker.h"
#include "markers/markers.h"

namespace signalbox {

struct Device;

struct DeviceQueue {
    Device* device;
    uint32_t index;
};

struct Device {
    std::shared_ptr<Instance> instance;
    uint32_t fork_generation = 0;
    bool emulated = false;
    std::atomic<bool> told_of_forced_emulation{false};
    DeviceDispatch vk;
    DeviceTraits traits;
    std::vector<DeviceQueue> queues;
    std::unique_ptr<Driver> driver;
    InFullBuild<std::unique_ptr<Tracker>> tracker;  // Null when the layer only emulates.
    InFullBuild<std::shared_ptr<markers::Markers>>
        markers;                                     // Null unless gpu_markers is on. It goes before the tracker.
    std::vector<std::string_view> hidden_functions;  // Of the extensions that only the layer asked for.
};

}  // namespace signalbox
