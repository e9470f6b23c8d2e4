// The loader's way in, and a Vulkan 1.1 device with timelines and one family of queues.
#include "null_driver.h"

namespace signalbox::null_driver {
namespace {

struct Instance : Dispatchable {
    Dispatchable physical;
};

template <class Item>
VkResult enumerate_one(const Item& item, uint32_t* count, Item* out) {
    if (out != nullptr && *count == 0) return VK_INCOMPLETE;
    *count = 1;
    if (out != nullptr) *out = item;
    return VK_SUCCESS;
}

VkResult instance_version(uint32_t* version) {
    *version = VK_API_VERSION_1_1;
    return VK_SUCCESS;
}

VkResult instance_extensions(const char* /*layer*/, uint32_t* count, VkExtensionProperties* out) {
    return enumerate_one({VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME, 2}, count, out);
}

VkResult device_extensions(VkPhysicalDevice /*physical*/, const char* /*layer*/, uint32_t* count,
                           VkExtensionProperties* out) {
    return enumerate_one({VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME, 2}, count, out);
}

VkResult create_instance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator, VkInstance* handle) {
    return create<Instance>(nullptr, info, allocator, handle);
}

void destroy_instance(VkInstance instance, const VkAllocationCallbacks* /*allocator*/) {
    delete reinterpret_cast<Instance*>(instance);
}

VkResult physical_devices(VkInstance instance, uint32_t* count, VkPhysicalDevice* out) {
    return enumerate_one(reinterpret_cast<VkPhysicalDevice>(&object_of<Instance>(instance).physical), count, out);
}

void features(VkPhysicalDevice /*physical*/, VkPhysicalDeviceFeatures* out) {
    *out = {.robustBufferAccess = VK_TRUE};
}

void features2(VkPhysicalDevice physical, VkPhysicalDeviceFeatures2* out) {
    features(physical, &out->features);
    if (auto* timelines = find_in<VkPhysicalDeviceTimelineSemaphoreFeatures>(
            out->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES)) {
        timelines->timelineSemaphore = VK_TRUE;
    }
}

void properties(VkPhysicalDevice /*physical*/, VkPhysicalDeviceProperties* out) {
    *out = {.apiVersion = VK_API_VERSION_1_1, .deviceName = "Signalbox null device"};
    out->limits.maxMemoryAllocationCount = 4096;
    out->limits.bufferImageGranularity = out->limits.nonCoherentAtomSize = 1;
}

constexpr VkDeviceSize heap_size = VkDeviceSize{1} << 30;

void properties2(VkPhysicalDevice physical, VkPhysicalDeviceProperties2* out) {
    properties(physical, &out->properties);
    if (auto* timelines = find_in<VkPhysicalDeviceTimelineSemaphoreProperties>(
            out->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_PROPERTIES)) {
        timelines->maxTimelineSemaphoreValueDifference = UINT64_MAX;
    }
    if (auto* limits = find_in<VkPhysicalDeviceMaintenance3Properties>(
            out->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES)) {
        limits->maxMemoryAllocationSize = heap_size;
    }
}

void families(VkPhysicalDevice /*physical*/, uint32_t* count, VkQueueFamilyProperties* out) {
    enumerate_one({VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT, queue_count, 0, {1, 1, 1}},
                  count, out);
}

void memory(VkPhysicalDevice /*physical*/, VkPhysicalDeviceMemoryProperties* out) {
    *out = {.memoryTypeCount = 1,
            .memoryTypes = {{VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, 0}},
            .memoryHeapCount = 1,
            .memoryHeaps = {{heap_size, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}}};
}

void format(VkPhysicalDevice /*physical*/, VkFormat /*format*/, VkFormatProperties* out) {
    *out = {};
}

PFN_vkVoidFunction instance_function(const char* name) {
    static const Function functions[] = {
        NULL_DRIVER_FUNCTION(vkEnumerateInstanceVersion, instance_version),
        NULL_DRIVER_FUNCTION(vkEnumerateInstanceExtensionProperties, instance_extensions),
        NULL_DRIVER_FUNCTION(vkCreateInstance, create_instance),
        NULL_DRIVER_FUNCTION(vkDestroyInstance, destroy_instance),
        NULL_DRIVER_FUNCTION(vkEnumeratePhysicalDevices, physical_devices),
        NULL_DRIVER_FUNCTION(vkEnumerateDeviceExtensionProperties, device_extensions),
        NULL_DRIVER_FUNCTION(vkGetPhysicalDeviceFeatures, features),
        NULL_DRIVER_FUNCTION(vkGetPhysicalDeviceFeatures2, features2),
        NULL_DRIVER_FUNCTION(vkGetPhysicalDeviceFeatures2KHR, features2),
        NULL_DRIVER_FUNCTION(vkGetPhysicalDeviceProperties, properties),
        NULL_DRIVER_FUNCTION(vkGetPhysicalDeviceProperties2, properties2),
        NULL_DRIVER_FUNCTION(vkGetPhysicalDeviceProperties2KHR, properties2),
        NULL_DRIVER_FUNCTION(vkGetPhysicalDeviceQueueFamilyProperties, families),
        NULL_DRIVER_FUNCTION(vkGetPhysicalDeviceMemoryProperties, memory),
        NULL_DRIVER_FUNCTION(vkGetPhysicalDeviceFormatProperties, format),
        NULL_DRIVER_FUNCTION(vkGetPhysicalDeviceImageFormatProperties,
                             [](auto...) { return VK_ERROR_FORMAT_NOT_SUPPORTED; }),
        NULL_DRIVER_NOTHING(vkGetPhysicalDeviceSparseImageFormatProperties),
        NULL_DRIVER_FUNCTION(vkCreateDevice, create_device),
        NULL_DRIVER_FUNCTION(vkGetDeviceProcAddr, device_function),
    };
    return find(functions, name);
}

}  // namespace
}  // namespace signalbox::null_driver

extern "C" {

[[gnu::visibility("default")]] VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
    *version = std::min(*version, 5U);
    return VK_SUCCESS;
}

[[gnu::visibility("default")]] PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance /*instance*/, const char* name) {
    return signalbox::null_driver::instance_function(name);
}
}
