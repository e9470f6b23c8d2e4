#include "entry/read_traits.h"

#include <algorithm>

#include "api/chain.h"
#include "generated/structures.h"
#include "rules/stage_rules.h"

namespace signalbox {
namespace {

template <class Features>
bool has_feature(const VkDeviceCreateInfo& info, VkStructureType type, VkBool32 Features::*feature) {
    const auto* features = find_in_chain<Features>(info.pNext, type);
    return features && features->*feature != VK_FALSE;
}

void read_features(const VkDeviceCreateInfo& info, DeviceTraits& traits) {
    traits.timeline_extension = has_extension(info.ppEnabledExtensionNames, info.enabledExtensionCount,
                                              VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME);
    traits.timeline_feature = has_feature(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES,
                                          &VkPhysicalDeviceTimelineSemaphoreFeatures::timelineSemaphore) ||
                              has_feature(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                          &VkPhysicalDeviceVulkan12Features::timelineSemaphore);
    traits.synchronization2 = has_feature(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES,
                                          &VkPhysicalDeviceSynchronization2Features::synchronization2) ||
                              has_feature(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
                                          &VkPhysicalDeviceVulkan13Features::synchronization2);
    traits.present_fences = has_feature(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT,
                                        &VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT::swapchainMaintenance1);
    traits.multiview = has_feature(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTIVIEW_FEATURES,
                                   &VkPhysicalDeviceMultiviewFeatures::multiview) ||
                       has_feature(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES,
                                   &VkPhysicalDeviceVulkan11Features::multiview);
    traits.disabled_stages = rules::disabled_stages(info);
    const auto* group =
        find_in_chain<VkDeviceGroupDeviceCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO);
    if (group) traits.physical_device_count = std::max(group->physicalDeviceCount, 1U);
}

void read_what_is_newer(const Instance& instance, const VkDeviceCreateInfo& info, DeviceTraits& traits) {
    for (const std::string_view name : std::span(info.ppEnabledExtensionNames, info.enabledExtensionCount)) {
        if (!std::ranges::binary_search(generated::known_extensions, name))
            traits.unknown_extensions.emplace_back(name);
    }
    constexpr uint32_t first_unknown_version = VK_MAKE_API_VERSION(0, 1, 5, 0);
    traits.newer_than_layer = instance.api_version >= first_unknown_version || !traits.unknown_extensions.empty();
}

void read_queues(const Instance& instance, VkPhysicalDevice device, const VkDeviceCreateInfo& info,
                 DeviceTraits& traits) {
    uint32_t count = 0;
    instance.vk.GetPhysicalDeviceQueueFamilyProperties(device, &count, nullptr);
    std::vector<VkQueueFamilyProperties> families(count);
    instance.vk.GetPhysicalDeviceQueueFamilyProperties(device, &count, families.data());
    for (const VkDeviceQueueCreateInfo& queues : std::span(info.pQueueCreateInfos, info.queueCreateInfoCount)) {
        const uint32_t family = queues.queueFamilyIndex;
        // Asking the driver for a queue that it does not have could crash it.
        const uint32_t queue_count = family < count ? std::min(queues.queueCount, families[family].queueCount) : 0;
        for (uint32_t index = 0; index < queue_count; ++index) {
            const VkQueueFlags capabilities = families[family].queueFlags;
            traits.queues.push_back({VK_NULL_HANDLE, family, index, capabilities, queues.flags,
                                     rules::usable_stages(traits, capabilities)});
        }
    }
}

void add_external_queries(const Instance& instance, VkPhysicalDevice device, bool lacks_timelines,
                          DeviceTraits& traits) {
    if (const auto ask = instance.vk.GetPhysicalDeviceExternalSemaphoreProperties; ask.enabled) {
        traits.semaphore_support = [=](VkFlags handle_type, bool timeline) {
            if (timeline && lacks_timelines) return ExternalSupport{};
            const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                                 VK_SEMAPHORE_TYPE_TIMELINE};
            const VkPhysicalDeviceExternalSemaphoreInfo info{
                VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO, timeline ? &type : nullptr,
                static_cast<VkExternalSemaphoreHandleTypeFlagBits>(handle_type)};
            VkExternalSemaphoreProperties found{VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES};
            ask.call(device, &info, &found);
            return ExternalSupport{
                found.exportFromImportedHandleTypes, found.compatibleHandleTypes,
                (found.externalSemaphoreFeatures & VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT) != 0};
        };
    }
    if (const auto ask = instance.vk.GetPhysicalDeviceExternalFenceProperties; ask.enabled) {
        traits.fence_support = [=](VkFlags handle_type) {
            const VkPhysicalDeviceExternalFenceInfo info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO, nullptr,
                                                         static_cast<VkExternalFenceHandleTypeFlagBits>(handle_type)};
            VkExternalFenceProperties found{VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES};
            ask.call(device, &info, &found);
            return ExternalSupport{found.exportFromImportedHandleTypes, found.compatibleHandleTypes,
                                   (found.externalFenceFeatures & VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT) != 0};
        };
    }
}

void add_engine_query(const Instance& instance, VkPhysicalDevice device, DeviceTraits& traits) {
    constexpr const char* name = "vkGetPhysicalDeviceQueueFamilyDataGraphProcessingEnginePropertiesARM";
    PFN_vkVoidFunction found = instance.vk.GetInstanceProcAddr(instance.handle, name);
    if (!found && instance.vk.GetPhysicalDeviceProcAddr)
        found = instance.vk.GetPhysicalDeviceProcAddr(instance.handle, name);
    if (!found) return;
    traits.foreign_semaphore_types = [device, ask = reinterpret_cast<EnginePropertiesFunction>(found)](uint32_t family,
                                                                                                       int32_t engine) {
        const EngineQuery query{.queueFamilyIndex = family, .engineType = engine};
        EngineProperties properties;
        ask(device, &query, &properties);
        return properties.foreignSemaphoreHandleTypes;
    };
}

uint64_t native_value_difference(const Instance& instance, VkPhysicalDevice device) {
    if (!instance.vk.GetPhysicalDeviceProperties2.enabled) return UINT64_MAX;
    VkPhysicalDeviceTimelineSemaphoreProperties timeline{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_PROPERTIES};
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &timeline};
    instance.vk.GetPhysicalDeviceProperties2.call(device, &properties);
    return timeline.maxTimelineSemaphoreValueDifference != 0 ? timeline.maxTimelineSemaphoreValueDifference
                                                             : UINT64_MAX;
}

}  // namespace

DeviceTraits read_traits(Instance& instance, VkPhysicalDevice physical_device, const VkDeviceCreateInfo& info,
                         bool& emulate) {
    VkPhysicalDeviceProperties properties{};
    instance.vk.GetPhysicalDeviceProperties(physical_device, &properties);
    DeviceTraits traits;
    traits.name = properties.deviceName;
    traits.api_version = std::min(instance.api_version, properties.apiVersion);
    if (!emulation_only) read_what_is_newer(instance, info, traits);
    read_features(info, traits);
    read_queues(instance, physical_device, info, traits);

    // A program that does not ask for timelines pays nothing for them. Shaking needs the scheduler regardless.
    const bool wants_timelines = traits.timeline_extension || traits.timeline_feature;
    emulate = (wants_timelines || instance.settings.shake) && instance.emulates(physical_device);
    traits.unreliable_fences =
        properties.vendorID == VK_VENDOR_ID_MESA && !instance.has_native_timelines(physical_device);
    if (wants_timelines && !emulate) traits.max_value_difference = native_value_difference(instance, physical_device);
    traits.forced_emulation = emulate && instance.has_native_timelines(physical_device);
    add_external_queries(instance, physical_device, emulate && !traits.forced_emulation, traits);
    if (has_extension(info.ppEnabledExtensionNames, info.enabledExtensionCount, "VK_ARM_data_graph"))
        add_engine_query(instance, physical_device, traits);
    return traits;
}

VkResult fetch_queues(Device& device) {
    const DeviceDispatch& vk = device.vk;
    for (QueueTraits& queue : device.traits.queues) {
        if (queue.flags == 0) {
            vk.GetDeviceQueue(vk.device, queue.family, queue.index_in_family, &queue.handle);
        } else if (vk.GetDeviceQueue2) {
            const VkDeviceQueueInfo2 info{VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2, nullptr, queue.flags, queue.family,
                                          queue.index_in_family};
            vk.GetDeviceQueue2(vk.device, &info, &queue.handle);
        }
        if (!queue.handle) continue;
        if (const VkResult result = vk.adopt(queue.handle)) return result;
    }
    std::erase_if(device.traits.queues, [](const QueueTraits& queue) { return !queue.handle; });
    return VK_SUCCESS;
}

}  // namespace signalbox
