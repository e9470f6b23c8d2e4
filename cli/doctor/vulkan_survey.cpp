#include "doctor/vulkan_survey.h"

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "os/vulkan_loader.h"
#include "settings/table.h"

namespace signalbox::cli {
namespace {

// Gives a Vulkan function, with its type, from a look-up function and its handle.
#define VULKAN_FUNCTION(look_up, handle, name) reinterpret_cast<PFN_##name>((look_up)(handle, #name))

Version version_parts(uint32_t version) {
    return {VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version), VK_API_VERSION_PATCH(version)};
}

std::string failed(std::string_view call, VkResult result) {
    const std::string name = result == VK_ERROR_INCOMPATIBLE_DRIVER     ? "VK_ERROR_INCOMPATIBLE_DRIVER"
                             : result == VK_ERROR_LAYER_NOT_PRESENT     ? "VK_ERROR_LAYER_NOT_PRESENT"
                             : result == VK_ERROR_INITIALIZATION_FAILED ? "VK_ERROR_INITIALIZATION_FAILED"
                                                                        : std::to_string(result);
    return std::string(call) + " returned " + name;
}

template <typename Item, typename Function, typename... Arguments>
std::vector<Item> enumerate(Function function, Arguments... arguments) {
    uint32_t count = 0;
    if (function(arguments..., &count, nullptr) < 0) return {};
    std::vector<Item> items(count);
    if (function(arguments..., &count, items.data()) < 0) return {};
    items.resize(count);
    return items;
}

bool offers(const std::vector<VkExtensionProperties>& extensions, std::string_view name) {
    return std::any_of(extensions.begin(), extensions.end(),
                       [&](auto& offered) { return offered.extensionName == name; });
}

VKAPI_ATTR VkBool32 VKAPI_CALL note_complaint(VkDebugUtilsMessageSeverityFlagBitsEXT /*severity*/,
                                              VkDebugUtilsMessageTypeFlagsEXT /*types*/,
                                              const VkDebugUtilsMessengerCallbackDataEXT* data, void* probe) {
    auto& complaints = static_cast<Probe*>(probe)->loader_complaints;
    if (std::count(complaints.begin(), complaints.end(), data->pMessage) == 0) complaints.emplace_back(data->pMessage);
    return VK_FALSE;
}

// Has the queue wait for a value before the host signals it. Returns what went wrong.
std::string pass_a_value_through(PFN_vkGetDeviceProcAddr look_up, VkDevice device) {
    const VkSemaphoreTypeCreateInfo type{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                         .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    const VkSemaphoreCreateInfo create{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = &type};
    VkSemaphore timeline = VK_NULL_HANDLE;
    VkResult result = VULKAN_FUNCTION(look_up, device, vkCreateSemaphore)(device, &create, nullptr, &timeline);
    if (result != VK_SUCCESS) return failed("vkCreateSemaphore", result);

    const uint64_t from_host = 1;
    const uint64_t from_queue = 2;
    const VkTimelineSemaphoreSubmitInfo values{
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &from_host, 1, &from_queue};
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkSubmitInfo submit{VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 1, &timeline, &stage, 0, nullptr, 1, &timeline};
    VkQueue queue = VK_NULL_HANDLE;
    VULKAN_FUNCTION(look_up, device, vkGetDeviceQueue)(device, 0, 0, &queue);
    result = VULKAN_FUNCTION(look_up, device, vkQueueSubmit)(queue, 1, &submit, VK_NULL_HANDLE);
    if (result != VK_SUCCESS) return failed("vkQueueSubmit", result);

    const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, from_host};
    result = VULKAN_FUNCTION(look_up, device, vkSignalSemaphoreKHR)(device, &signal);
    if (result != VK_SUCCESS) return failed("vkSignalSemaphore", result);

    constexpr uint64_t five_seconds = 5'000'000'000;
    const VkSemaphoreWaitInfo wait{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline, &from_queue};
    result = VULKAN_FUNCTION(look_up, device, vkWaitSemaphoresKHR)(device, &wait, five_seconds);
    if (result == VK_TIMEOUT) return "a signal from the queue did not arrive within 5 s";
    return result == VK_SUCCESS ? "" : failed("vkWaitSemaphores", result);
}

// Nothing is destroyed here or below: the process is about to end.
ProbedDevice survey_device(PFN_vkGetInstanceProcAddr look_up, VkInstance instance, VkPhysicalDevice physical) {
    VkPhysicalDeviceProperties properties{};
    VULKAN_FUNCTION(look_up, instance, vkGetPhysicalDeviceProperties)(physical, &properties);
    const char* extension = VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME;
    const auto extensions = enumerate<VkExtensionProperties>(
        VULKAN_FUNCTION(look_up, instance, vkEnumerateDeviceExtensionProperties), physical, nullptr);
    ProbedDevice probed{properties.deviceName, dotted(version_parts(properties.apiVersion)),
                        offers(extensions, extension)};
    if (!probed.timelines) return probed;

    const float priority = 1;
    const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
    const VkPhysicalDeviceTimelineSemaphoreFeatures feature{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, nullptr, VK_TRUE};
    const VkDeviceCreateInfo create{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                    .pNext = &feature,
                                    .queueCreateInfoCount = 1,
                                    .pQueueCreateInfos = &queue,
                                    .enabledExtensionCount = 1,
                                    .ppEnabledExtensionNames = &extension};
    VkDevice device = VK_NULL_HANDLE;
    const VkResult result = VULKAN_FUNCTION(look_up, instance, vkCreateDevice)(physical, &create, nullptr, &device);
    probed.fault = result == VK_SUCCESS
                       ? pass_a_value_through(VULKAN_FUNCTION(look_up, instance, vkGetDeviceProcAddr), device)
                       : failed("vkCreateDevice", result);
    return probed;
}

VkInstance create_instance(PFN_vkGetInstanceProcAddr look_up, Probe& probe) {
    const std::array extensions = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME,
                                   VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME};
    const VkDebugUtilsMessengerCreateInfoEXT messenger{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
                                                       .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
                                                       .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT,
                                                       .pfnUserCallback = note_complaint,
                                                       .pUserData = &probe};
    const VkInstanceCreateInfo create{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                      .pNext = &messenger,
                                      .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                      .ppEnabledExtensionNames = extensions.data()};
    VkInstance instance = VK_NULL_HANDLE;
    const VkResult result = VULKAN_FUNCTION(look_up, nullptr, vkCreateInstance)(&create, nullptr, &instance);
    if (result == VK_SUCCESS) return instance;
    probe.instance_error = failed("vkCreateInstance", result);
    return VK_NULL_HANDLE;
}

}  // namespace

Probe survey_vulkan() {
    const auto [look_up, error] = open_vulkan_loader();
    if (look_up == nullptr) return {.loader_error = error};

    // The instance comes first: the loader's other questions open every copy of a layer, not only the one it will use.
    Probe probe;
    VkInstance instance = create_instance(look_up, probe);
    if (instance != VK_NULL_HANDLE) probe.loaded_layer = loaded_layer_library();

    uint32_t version = VK_API_VERSION_1_0;
    if (const auto ask = VULKAN_FUNCTION(look_up, nullptr, vkEnumerateInstanceVersion)) ask(&version);
    probe.loader_version = version_parts(version);
    const auto layers =
        enumerate<VkLayerProperties>(VULKAN_FUNCTION(look_up, nullptr, vkEnumerateInstanceLayerProperties));
    probe.layer_listed =
        std::any_of(layers.begin(), layers.end(), [](auto& layer) { return layer.layerName == settings_layer_name; });

    if (instance == VK_NULL_HANDLE) return probe;
    const auto list_devices = VULKAN_FUNCTION(look_up, instance, vkEnumeratePhysicalDevices);
    for (VkPhysicalDevice physical : enumerate<VkPhysicalDevice>(list_devices, instance)) {
        probe.devices.push_back(survey_device(look_up, instance, physical));
    }
    return probe;
}

}  // namespace signalbox::cli
