// What Android's loader looks for in a layer. It reads no manifest, and asks all this before any instance exists.
#include <array>

#include "entry/hooks.h"
#include "entry/instance.h"
#include "os/compiler.h"

namespace signalbox {
namespace {

// The loader gives a layer the device's calls only if both of its lists have the very same bytes.
VkResult describe_layer(uint32_t* count, VkLayerProperties* properties) {
    static constexpr VkLayerProperties layer{"VK_LAYER_SIGNALBOX_sync", VK_HEADER_VERSION_COMPLETE, 1,
                                             "Signalbox: semaphores and fences"};
    static_assert(std::string_view(layer.layerName) == layer_name);
    return enumerate<VkLayerProperties>({&layer, 1}, count, properties);
}

VkResult list_extensions(std::span<const VkExtensionProperties> extensions, const char* layer, uint32_t* count,
                         VkExtensionProperties* properties) {
    if (!layer || std::string_view(layer) != layer_name) return VK_ERROR_LAYER_NOT_PRESENT;
    return enumerate(extensions, count, properties);
}

constexpr std::array offered_to_instances{VkExtensionProperties{VK_EXT_DEBUG_REPORT_EXTENSION_NAME, 10},
                                          VkExtensionProperties{VK_EXT_DEBUG_UTILS_EXTENSION_NAME, 2},
                                          VkExtensionProperties{"VK_EXT_layer_settings", 2}};
constexpr std::array offered_to_devices{timeline_extension, tooling_extension};

}  // namespace

const bool loader_accepts_our_extensions = true;

}  // namespace signalbox

// The parameters keep the names that the header gives them.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

SIGNALBOX_EXPORT VKAPI_ATTR VkResult VKAPI_CALL vkEnumerateInstanceLayerProperties(uint32_t* pPropertyCount,
                                                                                   VkLayerProperties* pProperties) {
    return signalbox::describe_layer(pPropertyCount, pProperties);
}

SIGNALBOX_EXPORT VKAPI_ATTR VkResult VKAPI_CALL vkEnumerateDeviceLayerProperties(VkPhysicalDevice /*physicalDevice*/,
                                                                                 uint32_t* pPropertyCount,
                                                                                 VkLayerProperties* pProperties) {
    return signalbox::describe_layer(pPropertyCount, pProperties);
}

SIGNALBOX_EXPORT VKAPI_ATTR VkResult VKAPI_CALL vkEnumerateInstanceExtensionProperties(
    const char* pLayerName, uint32_t* pPropertyCount, VkExtensionProperties* pProperties) {
    return signalbox::list_extensions(signalbox::offered_to_instances, pLayerName, pPropertyCount, pProperties);
}

SIGNALBOX_EXPORT VKAPI_ATTR VkResult VKAPI_CALL
vkEnumerateDeviceExtensionProperties(VkPhysicalDevice /*physicalDevice*/, const char* pLayerName,
                                     uint32_t* pPropertyCount, VkExtensionProperties* pProperties) {
    return signalbox::list_extensions(signalbox::offered_to_devices, pLayerName, pPropertyCount, pProperties);
}

SIGNALBOX_EXPORT VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vkGetInstanceProcAddr(VkInstance instance,
                                                                                const char* pName) {
    return signalbox::get_instance_function(instance, pName);
}

SIGNALBOX_EXPORT VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vkGetDeviceProcAddr(VkDevice device, const char* pName) {
    return signalbox::get_device_function(device, pName);
}
}
// NOLINTEND(readability-identifier-naming)
