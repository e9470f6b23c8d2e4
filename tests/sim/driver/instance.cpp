// Instances, and what the physical devices say of themselves.
#include <cstdio>

#include "chain.h"
#include "functions.h"
#include "os/system.h"

namespace signalbox::sim {
namespace {

VkResult enumerate_extensions(const std::vector<const char*>& names, uint32_t* count, VkExtensionProperties* out) {
    std::vector<VkExtensionProperties> extensions(names.size(), {.specVersion = 1});
    for (size_t i = 0; i < names.size(); ++i) {
        std::snprintf(extensions[i].extensionName, VK_MAX_EXTENSION_NAME_SIZE, "%s", names[i]);
        // Its commands came with the second revision.
        if (std::string_view(names[i]) == low_latency_extension) extensions[i].specVersion = 2;
    }
    return enumerate(extensions, count, out);
}

VkResult VKAPI_CALL enumerate_instance_extensions(const char* /*layer*/, uint32_t* count, VkExtensionProperties* out) {
    return enumerate_extensions(
        {VK_KHR_SURFACE_EXTENSION_NAME, VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME,
         VK_KHR_GET_SURFACE_CAPABILITIES_2_EXTENSION_NAME, VK_EXT_SURFACE_MAINTENANCE_1_EXTENSION_NAME,
         khr_surface_maintenance1_extension, VK_KHR_DISPLAY_EXTENSION_NAME,
         VK_EXT_DISPLAY_SURFACE_COUNTER_EXTENSION_NAME, VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME,
         VK_KHR_DEVICE_GROUP_CREATION_EXTENSION_NAME, VK_KHR_EXTERNAL_SEMAPHORE_CAPABILITIES_EXTENSION_NAME,
         VK_KHR_EXTERNAL_FENCE_CAPABILITIES_EXTENSION_NAME},
        count, out);
}

VkResult VKAPI_CALL enumerate_device_extensions(VkPhysicalDevice physical, const char* /*layer*/, uint32_t* count,
                                                VkExtensionProperties* out) {
    return enumerate_extensions(world_of(physical)->device_extensions(), count, out);
}

VkResult VKAPI_CALL enumerate_instance_version(uint32_t* version) {
    *version = VK_API_VERSION_1_3;
    return VK_SUCCESS;
}

VkResult VKAPI_CALL create_instance(const VkInstanceCreateInfo* /*info*/, const VkAllocationCallbacks* /*allocator*/,
                                    VkInstance* handle) {
    const Lock lock = lock_driver();
    auto* instance = new Instance;
    instance->world = World::current();
    for (PhysicalDevice& physical : instance->physical) physical.instance = instance;
    *handle = reinterpret_cast<VkInstance>(&instance->dispatch);
    return VK_SUCCESS;
}

void VKAPI_CALL destroy_instance(VkInstance handle, const VkAllocationCallbacks* /*allocator*/) {
    if (handle != VK_NULL_HANDLE) delete &Dispatchable<Instance>::of(handle);
}

VkResult VKAPI_CALL enumerate_physical_devices(VkInstance handle, uint32_t* count, VkPhysicalDevice* out) {
    Instance& instance = Dispatchable<Instance>::of(handle);
    std::vector<VkPhysicalDevice> handles(instance.world->options.device_group ? 2 : 1);
    for (size_t i = 0; i < handles.size(); ++i) {
        handles[i] = reinterpret_cast<VkPhysicalDevice>(&instance.physical[i].dispatch);
    }
    return enumerate(handles, count, out);
}

VkResult VKAPI_CALL enumerate_groups(VkInstance handle, uint32_t* count, VkPhysicalDeviceGroupProperties* out) {
    if (out != nullptr && *count == 0) return VK_INCOMPLETE;
    *count = 1;
    if (out == nullptr) return VK_SUCCESS;
    out->physicalDeviceCount = VK_MAX_DEVICE_GROUP_SIZE;
    out->subsetAllocation = VK_FALSE;
    return enumerate_physical_devices(handle, &out->physicalDeviceCount, out->physicalDevices);
}

void VKAPI_CALL get_features(VkPhysicalDevice /*physical*/, VkPhysicalDeviceFeatures* features) {
    *features = {.robustBufferAccess = VK_TRUE,
                 .sparseBinding = VK_TRUE,
                 .sparseResidencyBuffer = VK_TRUE,
                 .sparseResidencyImage2D = VK_TRUE};
}

template <typename T, typename Field>
void answer(void* chain, VkStructureType type, Field T::*field, std::type_identity_t<Field> value) {
    if (T* structure = find_output<T>(chain, type)) structure->*field = value;
}

// Like a real driver, this leaves alone the structures of extensions and versions that it lacks.
void VKAPI_CALL get_features2(VkPhysicalDevice physical, VkPhysicalDeviceFeatures2* features) {
    const World& world = *world_of(physical);
    const Options& options = world.options;
    void* chain = features->pNext;
    get_features(physical, &features->features);
    answer(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROTECTED_MEMORY_FEATURES,
           &VkPhysicalDeviceProtectedMemoryFeatures::protectedMemory, VK_TRUE);
    if (world.offers(VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME)) {
        answer(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES,
               &VkPhysicalDeviceSynchronization2Features::synchronization2, VK_TRUE);
    }
    answer(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIVATE_DATA_FEATURES,
           &VkPhysicalDevicePrivateDataFeatures::privateData, VK_TRUE);
    answer(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_ID_FEATURES_KHR,
           &VkPhysicalDevicePresentIdFeaturesKHR::presentId, VK_TRUE);
    answer(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_WAIT_FEATURES_KHR,
           &VkPhysicalDevicePresentWaitFeaturesKHR::presentWait, VK_TRUE);
    answer(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_QUERY_RESET_FEATURES,
           &VkPhysicalDeviceHostQueryResetFeatures::hostQueryReset, VK_TRUE);
    for (const auto& [extension, type] : {std::pair{internal_queues_extension, internal_queues_features_type},
                                          {present_id2_extension, present_id2_features_type},
                                          {present_wait2_extension, present_wait2_features_type},
                                          {perf_hint_extension, perf_hint_features_type}}) {
        if (world.offers(extension)) answer(chain, type, &OneFlag::on, VK_TRUE);
    }
    if (world.offers(VK_EXT_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME) ||
        world.offers(khr_swapchain_maintenance1_extension)) {
        answer(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT,
               &VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT::swapchainMaintenance1, VK_TRUE);
    }
    for (const auto& [extension, type] :
         {std::pair<const char*, VkStructureType>{VK_EXT_DEVICE_FAULT_EXTENSION_NAME,
                                                  VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FAULT_FEATURES_EXT},
          {khr_fault_extension, khr_fault_features_type}}) {
        if (!world.offers(extension)) continue;
        answer(chain, type, &VkPhysicalDeviceFaultFeaturesEXT::deviceFault, VK_TRUE);
        answer(chain, type, &VkPhysicalDeviceFaultFeaturesEXT::deviceFaultVendorBinary, options.fault.offers_binary);
    }
    if (world.offers(VK_AMD_DEVICE_COHERENT_MEMORY_EXTENSION_NAME)) {
        answer(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COHERENT_MEMORY_FEATURES_AMD,
               &VkPhysicalDeviceCoherentMemoryFeaturesAMD::deviceCoherentMemory, VK_TRUE);
    }
    const VkBool32 timelines = options.timelines ? VK_TRUE : VK_FALSE;
    if (options.timelines || options.api_version >= VK_API_VERSION_1_2) {
        answer(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES,
               &VkPhysicalDeviceTimelineSemaphoreFeatures::timelineSemaphore, timelines);
    }
    if (options.api_version < VK_API_VERSION_1_2) return;
    answer(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES,
           &VkPhysicalDeviceVulkan11Features::protectedMemory, VK_TRUE);
    answer(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
           &VkPhysicalDeviceVulkan12Features::timelineSemaphore, timelines);
    answer(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
           &VkPhysicalDeviceVulkan12Features::hostQueryReset, VK_TRUE);
    if (options.api_version < VK_API_VERSION_1_3) return;
    for (const auto field :
         {&VkPhysicalDeviceVulkan13Features::synchronization2, &VkPhysicalDeviceVulkan13Features::privateData}) {
        answer(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, field, VK_TRUE);
    }
}

void VKAPI_CALL get_properties(VkPhysicalDevice physical, VkPhysicalDeviceProperties* properties) {
    *properties = {.apiVersion = world_of(physical)->options.api_version,
                   .driverVersion = 1,
                   .deviceType = VK_PHYSICAL_DEVICE_TYPE_OTHER,
                   .deviceName = "Signalbox simulated device"};
    constexpr uint32_t qualcomm = 0x5143;
    if (world_of(physical)->options.habits.tiles > 0) properties->vendorID = qualcomm;
    VkPhysicalDeviceLimits& limits = properties->limits;
    limits.maxImageDimension2D = limits.maxMemoryAllocationCount = 4096;
    limits.maxImageArrayLayers = 1;
    limits.bufferImageGranularity = limits.nonCoherentAtomSize = limits.minMemoryMapAlignment = 1;
    limits.timestampComputeAndGraphics = VK_TRUE;
    limits.timestampPeriod = world_of(physical)->options.clock.value_or(GpuClock()).period;
    limits.sparseAddressSpaceSize = VkDeviceSize{1} << 40;
}

void VKAPI_CALL get_properties2(VkPhysicalDevice physical, VkPhysicalDeviceProperties2* properties) {
    const Options& options = world_of(physical)->options;
    get_properties(physical, &properties->properties);
    constexpr VkDeviceSize largest_allocation = VkDeviceSize{1} << 30;
    answer(properties->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES,
           &VkPhysicalDeviceMaintenance3Properties::maxMemoryAllocationSize, largest_allocation);
    answer(properties->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES,
           &VkPhysicalDeviceVulkan11Properties::maxMemoryAllocationSize, largest_allocation);
    const uint64_t difference = options.timelines ? options.max_timeline_difference : 0;
    if (options.timelines) {
        answer(properties->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_PROPERTIES,
               &VkPhysicalDeviceTimelineSemaphoreProperties::maxTimelineSemaphoreValueDifference, difference);
    }
    if (options.api_version >= VK_API_VERSION_1_2) {
        answer(properties->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES,
               &VkPhysicalDeviceVulkan12Properties::maxTimelineSemaphoreValueDifference, difference);
    }
}

void VKAPI_CALL get_families(VkPhysicalDevice physical, uint32_t* count, VkQueueFamilyProperties* out) {
    std::vector<VkQueueFamilyProperties> families;
    for (const Family& family : world_of(physical)->options.families) {
        families.push_back({family.flags,
                            family.queues,
                            world_of(physical)->options.clock.value_or(GpuClock()).valid_bits,
                            {1, 1, 1}});
    }
    enumerate(families, count, out);
}

void VKAPI_CALL get_families2(VkPhysicalDevice physical, uint32_t* count, VkQueueFamilyProperties2* out) {
    if (out == nullptr) return get_families(physical, count, nullptr);
    std::vector<VkQueueFamilyProperties> families(*count + 1);
    get_families(physical, count, families.data());
    for (uint32_t i = 0; i < *count; ++i) out[i].queueFamilyProperties = families[i];
}

void VKAPI_CALL get_memory(VkPhysicalDevice physical, VkPhysicalDeviceMemoryProperties* memory) {
    *memory = {.memoryTypeCount = 1, .memoryHeapCount = 1};
    memory->memoryTypes[0].propertyFlags = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
                                           VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    memory->memoryHeaps[0] = {VkDeviceSize{1} << 30, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT};
    if (!world_of(physical)->offers(VK_AMD_DEVICE_COHERENT_MEMORY_EXTENSION_NAME)) return;
    memory->memoryTypes[memory->memoryTypeCount++].propertyFlags = memory->memoryTypes[0].propertyFlags |
                                                                   VK_MEMORY_PROPERTY_DEVICE_COHERENT_BIT_AMD |
                                                                   VK_MEMORY_PROPERTY_DEVICE_UNCACHED_BIT_AMD;
}

void VKAPI_CALL get_memory2(VkPhysicalDevice physical, VkPhysicalDeviceMemoryProperties2* memory) {
    get_memory(physical, &memory->memoryProperties);
}

void VKAPI_CALL get_format(VkPhysicalDevice /*physical*/, VkFormat /*format*/, VkFormatProperties* properties) {
    *properties = {.optimalTilingFeatures =
                       VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_TRANSFER_DST_BIT};
}

void VKAPI_CALL get_format2(VkPhysicalDevice physical, VkFormat format, VkFormatProperties2* properties) {
    get_format(physical, format, &properties->formatProperties);
}

VkResult VKAPI_CALL get_image_format(VkPhysicalDevice /*physical*/, VkFormat /*format*/, VkImageType /*type*/,
                                     VkImageTiling /*tiling*/, VkImageUsageFlags /*usage*/,
                                     VkImageCreateFlags /*flags*/, VkImageFormatProperties* properties) {
    *properties = {{4096, 4096, 1}, 1, 1, VK_SAMPLE_COUNT_1_BIT, VkDeviceSize{1} << 31};
    return VK_SUCCESS;
}

void VKAPI_CALL get_sparse_format(VkPhysicalDevice /*physical*/, VkFormat /*format*/, VkImageType /*type*/,
                                  VkSampleCountFlagBits /*samples*/, VkImageUsageFlags /*usage*/,
                                  VkImageTiling /*tiling*/, uint32_t* count,
                                  VkSparseImageFormatProperties* /*properties*/) {
    *count = 0;
}

// The types that may be asked for together with `type`; none if it is not offered. Fences number the first three alike.
VkFlags compatible_types(const World& world, VkFlags type, VkFlags sync_fd, VkFlags d3d12_fence) {
    constexpr VkFlags opaque_win32 =
        VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT | VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
    const VkFlags fds = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT | sync_fd;
    if ((type & fds) != 0) return handles_are_descriptors ? fds : 0;
    if (!world.has_win32_handles()) return 0;
    return (type & opaque_win32) != 0 ? opaque_win32 : type & d3d12_fence;
}

void VKAPI_CALL get_external_semaphore(VkPhysicalDevice physical, const VkPhysicalDeviceExternalSemaphoreInfo* info,
                                       VkExternalSemaphoreProperties* properties) {
    const World& world = *world_of(physical);
    const auto* type = find_in<VkSemaphoreTypeCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    const bool timeline = world.options.timelines && type != nullptr && type->semaphoreType != VK_SEMAPHORE_TYPE_BINARY;
    const VkFlags types =
        compatible_types(world, info->handleType, timeline ? 0 : VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT,
                         VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT);
    properties->compatibleHandleTypes = types;
    properties->exportFromImportedHandleTypes = types & info->handleType;
    properties->externalSemaphoreFeatures =
        types == 0 ? 0 : VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT;
}

void VKAPI_CALL get_external_fence(VkPhysicalDevice physical, const VkPhysicalDeviceExternalFenceInfo* info,
                                   VkExternalFenceProperties* properties) {
    const VkFlags types =
        compatible_types(*world_of(physical), info->handleType, VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT, 0);
    properties->compatibleHandleTypes = types;
    properties->exportFromImportedHandleTypes = types & info->handleType;
    properties->externalFenceFeatures =
        types == 0 ? 0 : VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT;
}

VkResult VKAPI_CALL get_time_domains(VkPhysicalDevice /*physical*/, uint32_t* count, VkTimeDomainEXT* out) {
    return enumerate(std::vector{VK_TIME_DOMAIN_DEVICE_EXT}, count, out);
}

void VKAPI_CALL get_engine(VkPhysicalDevice /*physical*/, const void* /*info*/, EngineProperties* properties) {
    properties->foreign_semaphore_types = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
    properties->foreign_memory_types = 0;
}

}  // namespace

void add_instance_functions(Functions& functions) {
    const auto both = [&](const std::string& name, auto* function) {
        functions.core(name, function);
        functions.core(name + "KHR", function);
    };
    functions.core("vkEnumerateInstanceExtensionProperties", enumerate_instance_extensions);
    functions.core("vkEnumerateInstanceVersion", enumerate_instance_version);
    functions.core("vkCreateInstance", create_instance);
    functions.core("vkDestroyInstance", destroy_instance);
    functions.core("vkEnumeratePhysicalDevices", enumerate_physical_devices);
    functions.core("vkEnumerateDeviceExtensionProperties", enumerate_device_extensions);
    functions.core("vkGetPhysicalDeviceFeatures", get_features);
    functions.core("vkGetPhysicalDeviceProperties", get_properties);
    functions.core("vkGetPhysicalDeviceQueueFamilyProperties", get_families);
    functions.core("vkGetPhysicalDeviceMemoryProperties", get_memory);
    functions.core("vkGetPhysicalDeviceFormatProperties", get_format);
    functions.core("vkGetPhysicalDeviceImageFormatProperties", get_image_format);
    functions.core("vkGetPhysicalDeviceSparseImageFormatProperties", get_sparse_format);
    functions.core("vkGetPhysicalDeviceCalibrateableTimeDomainsEXT", get_time_domains);
    functions.core(engine_query_name, get_engine);
    both("vkEnumeratePhysicalDeviceGroups", enumerate_groups);
    both("vkGetPhysicalDeviceFeatures2", get_features2);
    both("vkGetPhysicalDeviceProperties2", get_properties2);
    both("vkGetPhysicalDeviceQueueFamilyProperties2", get_families2);
    both("vkGetPhysicalDeviceMemoryProperties2", get_memory2);
    both("vkGetPhysicalDeviceFormatProperties2", get_format2);
    both("vkGetPhysicalDeviceExternalSemaphoreProperties", get_external_semaphore);
    both("vkGetPhysicalDeviceExternalFenceProperties", get_external_fence);
}

}  // namespace signalbox::sim
