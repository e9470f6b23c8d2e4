// The queries through which an application finds the emulated extension, and the layer itself.
#include <algorithm>
#include <array>
#include <cstdio>

#include "api/chain.h"
#include "entry/hooks.h"
#include "entry/registry.h"

namespace signalbox {
namespace {

// By the letter, a layer's extensions are listed only under its name; no unmodified program would look there.
VKAPI_ATTR VkResult VKAPI_CALL enumerate_extensions(VkPhysicalDevice device, const char* layer, uint32_t* count,
                                                    VkExtensionProperties* properties) {
    return with_instance(device, [&](Instance& instance) {
        const std::string_view named = layer ? layer : "";
        if (!named.empty() && named != layer_name)
            return instance.vk.EnumerateDeviceExtensionProperties(device, layer, count, properties);

        std::vector<VkExtensionProperties> extensions;
        if (named.empty()) {
            if (const VkResult result = instance.device_extensions(device, extensions)) return result;
        }
        const auto add_once = [&](const VkExtensionProperties& ours) {
            const auto same = [&](const auto& other) {
                return std::string_view(other.extensionName) == ours.extensionName;
            };
            if (std::ranges::none_of(extensions, same)) extensions.push_back(ours);
        };
        if (named.empty() ? instance.emulates(device) : instance.settings.emulation != Emulation::off)
            add_once(timeline_extension);
        add_once(tooling_extension);
        return enumerate<VkExtensionProperties>(extensions, count, properties);
    });
}

VKAPI_ATTR void VKAPI_CALL get_features(VkPhysicalDevice device, VkPhysicalDeviceFeatures2* features) {
    with_instance(device, [&](Instance& instance) {
        instance.vk.GetPhysicalDeviceFeatures2.call(device, features);
        if (!instance.emulates(device)) return VK_SUCCESS;
        if (auto* timeline = find_in_output_chain<VkPhysicalDeviceTimelineSemaphoreFeatures>(
                features->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES)) {
            timeline->timelineSemaphore = VK_TRUE;
        }
        if (auto* core = find_in_output_chain<VkPhysicalDeviceVulkan12Features>(
                features->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES)) {
            core->timelineSemaphore = VK_TRUE;
        }
        return VK_SUCCESS;
    });
}

VKAPI_ATTR void VKAPI_CALL get_properties(VkPhysicalDevice device, VkPhysicalDeviceProperties2* properties) {
    with_instance(device, [&](Instance& instance) {
        instance.vk.GetPhysicalDeviceProperties2.call(device, properties);
        if (!instance.emulates(device)) return VK_SUCCESS;
        if (auto* timeline = find_in_output_chain<VkPhysicalDeviceTimelineSemaphoreProperties>(
                properties->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_PROPERTIES)) {
            timeline->maxTimelineSemaphoreValueDifference = UINT64_MAX;
        }
        if (auto* core = find_in_output_chain<VkPhysicalDeviceVulkan12Properties>(
                properties->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES)) {
            core->maxTimelineSemaphoreValueDifference = UINT64_MAX;
        }
        return VK_SUCCESS;
    });
}

VKAPI_ATTR void VKAPI_CALL get_external_semaphore_properties(VkPhysicalDevice device,
                                                             const VkPhysicalDeviceExternalSemaphoreInfo* info,
                                                             VkExternalSemaphoreProperties* properties) {
    with_instance(device, [&](Instance& instance) {
        constexpr VkStructureType type_info = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO;
        const auto* type = find_in_chain<VkSemaphoreTypeCreateInfo>(info->pNext, type_info);
        VkPhysicalDeviceExternalSemaphoreInfo asked = *info;
        Arena arena;
        if (type && instance.emulates(device)) {
            if (type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE) {
                *properties = {properties->sType, properties->pNext};
                return VK_SUCCESS;
            }
            remove_from_chain(arena, asked.pNext, type_info);
        }
        instance.vk.GetPhysicalDeviceExternalSemaphoreProperties.call(device, &asked, properties);
        return VK_SUCCESS;
    });
}

void describe_tool(const Instance& instance, VkPhysicalDeviceToolProperties& tool) {
    const auto set = [](auto& target, const char* text) { std::snprintf(target, sizeof target, "%s", text); };
    set(tool.name, "Signalbox");
    set(tool.version, SIGNALBOX_VERSION);
    set(tool.description, "Semaphore and fence validation, timeline emulation and hang diagnosis");
    set(tool.layer, layer_name);
    tool.purposes = VK_TOOL_PURPOSE_DEBUG_REPORTING_BIT_EXT;
    if (instance.settings.validation)
        tool.purposes |= VK_TOOL_PURPOSE_VALIDATION_BIT | VK_TOOL_PURPOSE_DEBUG_MARKERS_BIT_EXT;
    if (instance.settings.emulation != Emulation::off) tool.purposes |= VK_TOOL_PURPOSE_ADDITIONAL_FEATURES_BIT;
    if (instance.trace) tool.purposes |= VK_TOOL_PURPOSE_TRACING_BIT;
}

template <PFN_vkGetPhysicalDeviceToolProperties generated::InstanceFunctions::*Next>
VKAPI_ATTR VkResult VKAPI_CALL get_tools(VkPhysicalDevice device, uint32_t* count,
                                         VkPhysicalDeviceToolProperties* tools) {
    return with_instance(device, [&](Instance& instance) {
        if (tools && *count == 0) return VK_INCOMPLETE;
        uint32_t others = tools ? *count - 1 : 0;
        // With no room left, only the number is asked for: the Khronos layer writes to an array of length 0.
        const bool full = tools && others == 0;
        const VkResult result = (instance.vk.*Next)(device, &others, tools && !full ? tools + 1 : nullptr);
        if (result < VK_SUCCESS) return result;
        if (tools) describe_tool(instance, tools[0]);
        if (full) return others == 0 ? VK_SUCCESS : VK_INCOMPLETE;
        *count = others + 1;
        return result;
    });
}

}  // namespace

std::span<const Hook> physical_device_hooks() {
    static const std::array hooks{
        Hook("vkEnumerateDeviceExtensionProperties", enumerate_extensions),
        Hook("vkGetPhysicalDeviceFeatures2", get_features),
        Hook("vkGetPhysicalDeviceFeatures2KHR", get_features),
        Hook("vkGetPhysicalDeviceProperties2", get_properties),
        Hook("vkGetPhysicalDeviceProperties2KHR", get_properties),
        Hook("vkGetPhysicalDeviceExternalSemaphoreProperties", get_external_semaphore_properties),
        Hook("vkGetPhysicalDeviceExternalSemaphorePropertiesKHR", get_external_semaphore_properties),
        Hook("vkGetPhysicalDeviceToolProperties", get_tools<&InstanceDispatch::GetPhysicalDeviceToolProperties>),
        Hook("vkGetPhysicalDeviceToolPropertiesEXT", get_tools<&InstanceDispatch::GetPhysicalDeviceToolPropertiesEXT>),
    };
    return hooks;
}

}  // namespace signalbox
