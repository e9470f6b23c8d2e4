#include "entry/supplied.h"

#include <algorithm>
#include <array>

#include "entry/hooks.h"
#include "entry/registry.h"

namespace signalbox {
namespace {

// The hooks above keep what the layer wants of names, labels and messengers.
template <class... Arguments>
VKAPI_ATTR void VKAPI_CALL do_nothing(Arguments... /*arguments*/) {}

template <class Info>
VKAPI_ATTR VkResult VKAPI_CALL succeed(VkDevice /*device*/, const Info* /*info*/) {
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL number_messenger(VkInstance /*instance*/,
                                                const VkDebugUtilsMessengerCreateInfoEXT* /*info*/,
                                                const VkAllocationCallbacks* /*allocator*/,
                                                VkDebugUtilsMessengerEXT* messenger) {
    static std::atomic<uint64_t> messengers{0};
    *messenger = handle_from_bits<VkDebugUtilsMessengerEXT>(++messengers);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL submit_message(VkInstance handle, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                          VkDebugUtilsMessageTypeFlagsEXT types,
                                          const VkDebugUtilsMessengerCallbackDataEXT* data) {
    with_instance(handle, [&](Instance& instance) {
        if (data) instance.reporter.relay({severity, types, *data});
        return VK_SUCCESS;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL list_no_tools(VkPhysicalDevice /*device*/, uint32_t* count,
                                             VkPhysicalDeviceToolProperties* /*tools*/) {
    *count = 0;
    return VK_SUCCESS;
}

PFN_vkVoidFunction function_named(std::span<const Hook> table, std::string_view name) {
    const auto found = std::ranges::find(table, name, &Hook::name);
    return found == table.end() ? nullptr : found->function;
}

}  // namespace

PFN_vkVoidFunction supplied_device_function(const Instance& instance, std::string_view name) {
    using Label = const VkDebugUtilsLabelEXT*;
    static const std::array functions{
        Hook("vkSetDebugUtilsObjectNameEXT", succeed<VkDebugUtilsObjectNameInfoEXT>),
        Hook("vkSetDebugUtilsObjectTagEXT", succeed<VkDebugUtilsObjectTagInfoEXT>),
        Hook("vkQueueBeginDebugUtilsLabelEXT", do_nothing<VkQueue, Label>),
        Hook("vkQueueInsertDebugUtilsLabelEXT", do_nothing<VkQueue, Label>),
        Hook("vkQueueEndDebugUtilsLabelEXT", do_nothing<VkQueue>),
        Hook("vkCmdBeginDebugUtilsLabelEXT", do_nothing<VkCommandBuffer, Label>),
        Hook("vkCmdInsertDebugUtilsLabelEXT", do_nothing<VkCommandBuffer, Label>),
        Hook("vkCmdEndDebugUtilsLabelEXT", do_nothing<VkCommandBuffer>),
    };
    return instance.has_debug_utils ? function_named(functions, name) : nullptr;
}

PFN_vkVoidFunction supplied_function(const Instance& instance, std::string_view name) {
    static const std::array functions{
        Hook("vkCreateDebugUtilsMessengerEXT", number_messenger),
        Hook("vkDestroyDebugUtilsMessengerEXT",
             do_nothing<VkInstance, VkDebugUtilsMessengerEXT, const VkAllocationCallbacks*>),
        Hook("vkSubmitDebugUtilsMessageEXT", submit_message),
    };
    if (name == "vkGetPhysicalDeviceToolPropertiesEXT") return reinterpret_cast<PFN_vkVoidFunction>(list_no_tools);
    const PFN_vkVoidFunction function = instance.has_debug_utils ? function_named(functions, name) : nullptr;
    return function ? function : supplied_device_function(instance, name);
}

}  // namespace signalbox
