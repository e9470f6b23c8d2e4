// What one device lets the markers do.
#pragma once

#include <vector>

#include "driver/dispatch.h"

namespace signalbox::markers {

struct Abilities {
    bool buffer_marker = false;  // VK_AMD_buffer_marker
    bool checkpoints = false;    // VK_NV_device_diagnostic_checkpoints
    bool timestamps = false;     // A trace wants them, and the host can reset queries.
    bool calibration = false;    // The host can read the GPU's clock.
    bool tiler = false;  // It runs a render pass once for each tile, so marks inside one would go back and forth.
    bool coherent_memory = false;    // VK_AMD_device_coherent_memory
    const char* obstacle = nullptr;  // Why no command buffer can be marked, if that is so.
    float nanoseconds_a_tick = 1;
    std::vector<VkQueueFamilyProperties> families;
    VkPhysicalDeviceMemoryProperties memory{};
};

using Functions = DeviceDispatch;

}  // namespace signalbox::markers
