#include "api/names.h"

#include <vulkan/vk_enum_string_helper.h>

#include <string_view>

#include "support/concat.h"
#include "support/text.h"

namespace signalbox {
namespace {

bool is_name(std::string_view text) {
    return text.starts_with("VK_");
}

}  // namespace

const char* result_name(VkResult result) {
    return string_VkResult(result);
}

std::string structure_type_name(VkStructureType type) {
    const char* name = string_VkStructureType(type);
    const std::string number = concat("sType ", static_cast<int32_t>(type));
    return is_name(name) ? concat(name, " (", number, ")") : number;
}

std::string stage_name(VkPipelineStageFlags2 stage) {
    const char* name = string_VkPipelineStageFlagBits2(stage);
    return is_name(name) ? name : hex(stage);
}

}  // namespace signalbox
