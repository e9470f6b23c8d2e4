#include "api/names.h"

#include <span>

#include "support/concat.h"
#include "support/text.h"

namespace signalbox {
namespace {

// Defines result_names, structure_type_names and stage_names. Each is one text, of entries like "<2>VK_TIMEOUT\0", so
// that it needs no relocations and the linker can drop it whole. cmake/VulkanNames.cmake writes them.
#include <vulkan_names>

// Of several names for one value, the headers give the current one first.
template <class Value>
const char* find_name(std::span<const char> names, const Value& value) {
    const std::string key = concat("<", value, ">");
    const size_t found = std::string_view(names.data(), names.size()).find(key);
    return found == std::string_view::npos ? nullptr : &names[found + key.size()];
}

}  // namespace

const char* result_name(VkResult result) {
    const char* name = find_name(result_names, static_cast<int32_t>(result));
    return name ? name : "an unknown VkResult";
}

std::string structure_type_name(VkStructureType type) {
    const char* name = find_name(structure_type_names, static_cast<int32_t>(type));
    const std::string number = concat("sType ", static_cast<int32_t>(type));
    return name ? concat(name, " (", number, ")") : number;
}

std::string stage_name(VkPipelineStageFlags2 stage) {
    const char* name = find_name(stage_names, hex(stage));
    return name ? name : hex(stage);
}

}  // namespace signalbox
