#include "chain.h"

#include "win32_vulkan.h"

namespace signalbox::sim {
namespace {

// 0 for a structure that this driver does not know.
size_t known_size(VkStructureType type) {
    static const std::map<VkStructureType, size_t> sizes = {
        {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, sizeof(VkTimelineSemaphoreSubmitInfo)},
        {VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO, sizeof(VkDeviceGroupSubmitInfo)},
        {VK_STRUCTURE_TYPE_D3D12_FENCE_SUBMIT_INFO_KHR, sizeof(VkD3D12FenceSubmitInfoKHR)},
        {VK_STRUCTURE_TYPE_WIN32_KEYED_MUTEX_ACQUIRE_RELEASE_INFO_KHR, sizeof(VkWin32KeyedMutexAcquireReleaseInfoKHR)},
        {VK_STRUCTURE_TYPE_WIN32_KEYED_MUTEX_ACQUIRE_RELEASE_INFO_NV, sizeof(VkWin32KeyedMutexAcquireReleaseInfoNV)},
        {VK_STRUCTURE_TYPE_PROTECTED_SUBMIT_INFO, sizeof(VkProtectedSubmitInfo)},
        {VK_STRUCTURE_TYPE_PERFORMANCE_QUERY_SUBMIT_INFO_KHR, sizeof(VkPerformanceQuerySubmitInfoKHR)},
        {VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO, sizeof(VkDeviceGroupBindSparseInfo)},
        {VK_STRUCTURE_TYPE_DEVICE_GROUP_PRESENT_INFO_KHR, sizeof(VkDeviceGroupPresentInfoKHR)},
        {VK_STRUCTURE_TYPE_PRESENT_ID_KHR, sizeof(VkPresentIdKHR)},
        {present_id2_type, sizeof(VkPresentIdKHR)},
        {VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR, sizeof(VkPresentRegionsKHR)},
        {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, sizeof(VkSwapchainPresentFenceInfoEXT)},
        {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_MODE_INFO_EXT, sizeof(VkSwapchainPresentModeInfoEXT)},
        {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, sizeof(VkExportSemaphoreCreateInfo)},
        {VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO, sizeof(VkDeviceGroupDeviceCreateInfo)},
        {VK_STRUCTURE_TYPE_DEVICE_PRIVATE_DATA_CREATE_INFO, sizeof(VkDevicePrivateDataCreateInfo)},
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, sizeof(VkPhysicalDeviceFeatures2)},
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES, sizeof(VkPhysicalDeviceVulkan11Features)},
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, sizeof(VkPhysicalDeviceVulkan12Features)},
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, sizeof(VkPhysicalDeviceVulkan13Features)},
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES,
         sizeof(VkPhysicalDeviceTimelineSemaphoreFeatures)},
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES,
         sizeof(VkPhysicalDeviceSynchronization2Features)},
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROTECTED_MEMORY_FEATURES, sizeof(VkPhysicalDeviceProtectedMemoryFeatures)},
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIVATE_DATA_FEATURES, sizeof(VkPhysicalDevicePrivateDataFeatures)},
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_ID_FEATURES_KHR, sizeof(VkPhysicalDevicePresentIdFeaturesKHR)},
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_WAIT_FEATURES_KHR, sizeof(VkPhysicalDevicePresentWaitFeaturesKHR)},
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT,
         sizeof(VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT)},
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_QUERY_RESET_FEATURES, sizeof(OneFlag)},
        {internal_queues_features_type, sizeof(OneFlag)},
        {present_id2_features_type, sizeof(OneFlag)},
        {present_wait2_features_type, sizeof(OneFlag)},
        {perf_hint_features_type, sizeof(OneFlag)},
    };
    const auto found = sizes.find(type);
    return found == sizes.end() ? 0 : found->second;
}

}  // namespace

std::vector<Structure> copy_chain(const Options& options, const void* chain) {
    std::vector<Structure> copies;
    for (const auto* link = static_cast<const VkBaseInStructure*>(chain); link != nullptr; link = link->pNext) {
        if (link->sType == VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO) continue;
        const auto told = options.structure_sizes.find(link->sType);
        const size_t size = told != options.structure_sizes.end() ? told->second : known_size(link->sType);
        const auto* bytes = reinterpret_cast<const std::byte*>(link);
        copies.push_back({link->sType, {bytes, bytes + std::max(size, sizeof *link)}});
    }
    return copies;
}

void check_timeline_structure(const Call& call, const void* chain, VkStructureType type) {
    if (chain == nullptr || call.world.options.api_version >= VK_API_VERSION_1_2 ||
        call.device.enabled(VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME)) {
        return;
    }
    for (const auto* link = static_cast<const VkBaseInStructure*>(chain); link != nullptr; link = link->pNext) {
        if (link->sType == type) call.violation("unsupported", "the chain holds a timeline semaphore structure");
        if (known_size(link->sType) == 0) return;
    }
}

}  // namespace signalbox::sim
