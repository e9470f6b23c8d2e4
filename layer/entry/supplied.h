// The end of the chain for VK_EXT_debug_utils and VK_EXT_tooling_info. The Khronos loader has one of its own, but under
// Android's there may be nothing below the layer that knows them.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string_view>

namespace signalbox {

class Instance;

// What takes the place of a function that the next layer lacks. Null for any other, and for an extension that is off.
PFN_vkVoidFunction supplied_function(const Instance& instance, std::string_view name);
PFN_vkVoidFunction supplied_device_function(const Instance& instance, std::string_view name);

}  // namespace signalbox
