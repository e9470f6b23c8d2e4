// The one way into vk_layer_utils (Debian 12) or its successor, Vulkan-Utility-Libraries. What differs between the two
// is settled here. The library's headers are large, so include this file only from sources in api/.
//
// The emulation-only build has neither library, and gets the stand-ins at the end.
#pragma once

#include <vulkan/vulkan_core.h>

#ifndef SIGNALBOX_EMULATION_ONLY
#include <vulkan/vk_enum_string_helper.h>

#include <string_view>
#endif

// Each of these gives the name of an enumerator, or null if the library does not know the value.
namespace signalbox::vulkan_utilities {

#ifndef SIGNALBOX_EMULATION_ONLY

// For an unknown value, both libraries return a text such as "Unhandled VkResult".
inline const char* null_if_unknown(const char* name) {
    return std::string_view(name).starts_with("VK_") ? name : nullptr;
}

inline const char* name_of_result(VkResult result) {
    return null_if_unknown(string_VkResult(result));
}

inline const char* name_of_structure_type(VkStructureType type) {
    return null_if_unknown(string_VkStructureType(type));
}

inline const char* name_of_stage(VkPipelineStageFlags2 stage) {
    return null_if_unknown(string_VkPipelineStageFlagBits2(stage));
}

#else

// The emulation names a result only when the driver fails a submit, a sparse bind or a present that was held back.
inline const char* name_of_result(VkResult result) {
#define SIGNALBOX_NAME(value) \
    if (result == (value)) return #value;
    SIGNALBOX_NAME(VK_ERROR_OUT_OF_HOST_MEMORY)
    SIGNALBOX_NAME(VK_ERROR_OUT_OF_DEVICE_MEMORY)
    SIGNALBOX_NAME(VK_ERROR_DEVICE_LOST)
    SIGNALBOX_NAME(VK_ERROR_UNKNOWN)
    SIGNALBOX_NAME(VK_ERROR_VALIDATION_FAILED_EXT)
    SIGNALBOX_NAME(VK_ERROR_OUT_OF_DATE_KHR)
    SIGNALBOX_NAME(VK_ERROR_SURFACE_LOST_KHR)
    SIGNALBOX_NAME(VK_ERROR_FULL_SCREEN_EXCLUSIVE_MODE_LOST_EXT)
#undef SIGNALBOX_NAME
    return nullptr;
}

inline const char* name_of_structure_type(VkStructureType /*type*/) {
    return nullptr;
}

inline const char* name_of_stage(VkPipelineStageFlags2 /*stage*/) {
    return nullptr;
}

#endif

}  // namespace signalbox::vulkan_utilities
