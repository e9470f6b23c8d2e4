// The adapter to vk_layer_utils and to its successor, Vulkan-Utility-Libraries.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string>

namespace signalbox {

const char* result_name(VkResult result);

// These give the number where the library has no name.
std::string structure_type_name(VkStructureType type);
std::string stage_name(VkPipelineStageFlags2 stage);

}  // namespace signalbox
