// The tables of functions that the layer intercepts.
#pragma once

#include <vulkan/vulkan_core.h>

#include <span>
#include <string_view>

namespace signalbox {

// What a call answers when the layer keeps it from the driver.
inline constexpr VkResult refused = VK_ERROR_VALIDATION_FAILED_EXT;

inline constexpr VkExtensionProperties timeline_extension{VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME, 2};
inline constexpr VkExtensionProperties tooling_extension{VK_EXT_TOOLING_INFO_EXTENSION_NAME, 1};

// Whether the loader lets a device enable those without asking, although the settings may have the layer leave one out.
extern const bool loader_accepts_our_extensions;

struct Hook {
    // Which devices need it. The rest go straight to the next layer.
    enum class Need {
        always,
        active,    // Those that are tracked or emulated.
        tracking,  // Those that are tracked.
        marking,   // Those that have markers.
        timeline,  // As `active`; and under emulation it exists although the next layer lacks it.
    };

    // On 32-bit Windows and ARM, a function without Vulkan's calling convention is refused here.
    template <class Result, class... Parameters>
    Hook(std::string_view hook_name, Result(VKAPI_PTR* hook_function)(Parameters...), Need hook_need = Need::active)
        : name(hook_name), function(reinterpret_cast<PFN_vkVoidFunction>(hook_function)), need(hook_need) {}

    std::string_view name;
    PFN_vkVoidFunction function;
    Need need;
};

std::span<const Hook> instance_hooks();
std::span<const Hook> physical_device_hooks();
std::span<const Hook> device_hooks();
std::span<const Hook> semaphore_hooks();
std::span<const Hook> fence_hooks();
std::span<const Hook> wait_hooks();
std::span<const Hook> queue_hooks();
std::span<const Hook> swapchain_hooks();
std::span<const Hook> command_buffer_hooks();
std::span<const Hook> event_hooks();
std::span<const Hook> query_hooks();
std::span<const Hook> debug_hooks();
std::span<const Hook> marker_hooks();

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_instance_function(VkInstance handle, const char* name);
VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_physical_device_function(VkInstance handle, const char* name);
VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_device_function(VkDevice handle, const char* name);

VKAPI_ATTR VkResult VKAPI_CALL create_device(VkPhysicalDevice physical_device, const VkDeviceCreateInfo* info,
                                             const VkAllocationCallbacks* allocator, VkDevice* handle);

// Vulkan's two-call idiom.
template <class T>
VkResult enumerate(std::span<const T> items, uint32_t* count, T* target) {
    const size_t written = target && *count < items.size() ? *count : items.size();
    for (size_t i = 0; target && i < written; ++i) target[i] = items[i];
    *count = static_cast<uint32_t>(written);
    return written < items.size() ? VK_INCOMPLETE : VK_SUCCESS;
}

// The node in which the loader hands a layer its link or a callback.
template <class LoaderInfo, class Function>
LoaderInfo* find_loader_info(const void* chain, VkStructureType type, Function function) {
    for (const auto* node = static_cast<const VkBaseInStructure*>(chain); node; node = node->pNext) {
        const auto* info = reinterpret_cast<const LoaderInfo*>(node);
        if (node->sType == type && info->function == function) return const_cast<LoaderInfo*>(info);
    }
    return nullptr;
}

}  // namespace signalbox
