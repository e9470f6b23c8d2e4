#include "api/names.h"

#include "api/vulkan_utilities.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox {

const char* result_name(VkResult result) {
    const char* name = vulkan_utilities::name_of_result(result);
    return name ? name : "an unknown VkResult";
}

std::string structure_type_name(VkStructureType type) {
    const char* name = vulkan_utilities::name_of_structure_type(type);
    const std::string number = concat("sType ", static_cast<int32_t>(type));
    return name ? concat(name, " (", number, ")") : number;
}

std::string stage_name(VkPipelineStageFlags2 stage) {
    const char* name = vulkan_utilities::name_of_stage(stage);
    return name ? name : hex(stage);
}

}  // namespace signalbox
