// Allocation callbacks for the layer's own objects, which any thread may create or destroy.
#pragma once

#include <vulkan/vulkan_core.h>

namespace signalbox::emulation {

// Given none, a driver falls back on the device's, which may be called only on the application's threads.
extern const VkAllocationCallbacks own_allocator;

}  // namespace signalbox::emulation
