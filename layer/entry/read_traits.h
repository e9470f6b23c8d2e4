// Works out a device's traits from its creation call and the driver's answers.
#pragma once

#include "entry/device.h"

namespace signalbox {

// Before the device exists. The queues have no handles yet.
DeviceTraits read_traits(Instance& instance, VkPhysicalDevice physical_device, const VkDeviceCreateInfo& info,
                         bool& emulate);

// Gives the queues their handles.
VkResult fetch_queues(Device& device);

}  // namespace signalbox
