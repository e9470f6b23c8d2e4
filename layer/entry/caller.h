// Tells which module made the call that the layer is in, when that is not the program itself.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string>

namespace signalbox {

// A sentence that starts with a space; nothing for the program's own call, or where the stack does not settle it.
std::string describe_caller(VkDevice device, const char* call);

}  // namespace signalbox
