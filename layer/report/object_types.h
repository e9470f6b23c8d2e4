// The types of the objects that findings mention.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string_view>

#include "generated/object_types.h"

namespace signalbox {

// "VkQueryPool"
constexpr std::string_view handle_type_name(VkObjectType type) {
    return generated::object_type(type).handle;
}

// "query pool"
constexpr std::string_view kind_name(VkObjectType type) {
    return generated::object_type(type).kind;
}

constexpr VkDebugReportObjectTypeEXT debug_report_type(VkObjectType type) {
    return static_cast<VkDebugReportObjectTypeEXT>(generated::object_type(type).debug_report_type);
}

}  // namespace signalbox
