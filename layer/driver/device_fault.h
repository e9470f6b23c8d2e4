// What a driver says of why it lost the device, by VK_EXT_device_fault or VK_KHR_device_fault.
#pragma once

#include <string>
#include <vector>

#include "driver/dispatch.h"

namespace signalbox {

// Debian 12's headers lack the newer extension.
inline constexpr const char* khr_fault_extension = "VK_KHR_device_fault";
inline constexpr auto khr_fault_features_type = newer::VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FAULT_FEATURES_KHR;
using KhrFaultFeatures = newer::VkPhysicalDeviceFaultFeaturesKHR;

struct FaultSource {
    enum class Kind { none, ext, khr, application };

    Kind kind = Kind::none;
    bool has_binary = false;
};

struct DeviceFault {
    std::vector<std::string> lines;  // For a message. The driver's text is quoted.
    std::string binary;              // The vendor's own record, for the vendor's tools.
};

// The driver must have lost the device. Whatever it answers, the lines say so.
DeviceFault read_device_fault(const DeviceDispatch& vk, const FaultSource& source);

}  // namespace signalbox
