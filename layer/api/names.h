// The names of Vulkan's values, as the headers that we build with have them.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string>

namespace signalbox {

const char* result_name(VkResult result);

// These give a value's number if the headers have no name for it.
std::string structure_type_name(VkStructureType type);
std::string stage_name(VkPipelineStageFlags2 stage);

}  // namespace signalbox
