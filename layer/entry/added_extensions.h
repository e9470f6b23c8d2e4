// The device extensions that the layer enables for itself: for fault reports, and for markers.
#pragma once

#include "api/device_traits.h"
#include "driver/device_fault.h"
#include "entry/instance.h"
#include "markers/abilities.h"
#include "support/arena.h"

namespace signalbox {

struct AddedExtensions {
    FaultSource faults;
    markers::Abilities markers;
    std::vector<std::string_view> functions;  // Those that the application must not find, as it did not ask for them.
};

// Makes `info` ask for them too, where the driver has them.
AddedExtensions add_extensions(Instance& instance, VkPhysicalDevice device, const DeviceTraits& traits, Arena& arena,
                               VkDeviceCreateInfo& info);

}  // namespace signalbox
