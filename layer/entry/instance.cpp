#include "entry/instance.h"

#include <algorithm>
#include <span>

#include "entry/supplied.h"

namespace signalbox {

bool has_extension(const char* const* names, uint32_t count, std::string_view wanted) {
    return std::ranges::any_of(std::span(names, names ? count : 0),
                               [&](const char* name) { return name && name == wanted; });
}

void Instance::load_functions(const VkInstanceCreateInfo& info) {
    if (info.pApplicationInfo) api_version = std::max(api_version, info.pApplicationInfo->apiVersion);
    has_debug_utils =
        has_extension(info.ppEnabledExtensionNames, info.enabledExtensionCount, VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
    const auto get = [&](const char* name) {
        const PFN_vkVoidFunction below = vk.GetInstanceProcAddr(handle, name);
        return below ? below : supplied_function(*this, name);
    };
    const auto load_promoted = [&](auto& function, const char* core, const char* khr, const char* extension) {
        const bool by_extension = has_extension(info.ppEnabledExtensionNames, info.enabledExtensionCount, extension);
        PFN_vkVoidFunction found = get(by_extension ? khr : core);
        if (!found) found = get(by_extension ? core : khr);
        function.call = reinterpret_cast<decltype(function.call)>(found);
        function.enabled = found && (by_extension || api_version >= VK_API_VERSION_1_1);
    };
#define SIGNALBOX_LOAD(name) vk.name = reinterpret_cast<PFN_vk##name>(get("vk" #name));
#define SIGNALBOX_LOAD_PROMOTED(name, extension) load_promoted(vk.name, "vk" #name, "vk" #name "KHR", extension);
    SIGNALBOX_INSTANCE_FUNCTIONS(SIGNALBOX_LOAD)
    SIGNALBOX_PROMOTED_INSTANCE_FUNCTIONS(SIGNALBOX_LOAD_PROMOTED)
}

VkResult Instance::device_extensions(VkPhysicalDevice device, std::vector<VkExtensionProperties>& extensions) const {
    VkResult result = VK_INCOMPLETE;
    for (int tries = 0; tries < 3 && result == VK_INCOMPLETE; ++tries) {
        uint32_t count = 0;
        if ((result = vk.EnumerateDeviceExtensionProperties(device, nullptr, &count, nullptr)) < VK_SUCCESS)
            return result;
        extensions.resize(count + 1);  // Never empty: a null array would ask for the count again.
        result = vk.EnumerateDeviceExtensionProperties(device, nullptr, &count, extensions.data());
        extensions.resize(std::min<size_t>(count, extensions.size()));
    }
    return std::min(result, VK_SUCCESS);
}

bool Instance::lists_timeline_extension(VkPhysicalDevice device) const {
    std::vector<VkExtensionProperties> extensions;
    if (device_extensions(device, extensions) != VK_SUCCESS) throw std::bad_alloc();
    return std::ranges::any_of(extensions, [](const VkExtensionProperties& extension) {
        return std::string_view(extension.extensionName) == VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME;
    });
}

bool Instance::has_native_timelines(VkPhysicalDevice device) {
    {
        const std::lock_guard lock(mutex_);
        const auto known = std::ranges::find(native_timelines_, device, &std::pair<VkPhysicalDevice, bool>::first);
        if (known != native_timelines_.end()) return known->second;
    }
    VkPhysicalDeviceProperties properties{};
    vk.GetPhysicalDeviceProperties(device, &properties);
    bool native = properties.apiVersion >= VK_API_VERSION_1_2 || lists_timeline_extension(device);
    // A version or an extension promises the feature, but the driver's own answer is what vkCreateDevice goes by.
    if (native && vk.GetPhysicalDeviceFeatures2.enabled) {
        VkPhysicalDeviceTimelineSemaphoreFeatures timeline{
            VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES};
        VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &timeline};
        vk.GetPhysicalDeviceFeatures2.call(device, &features);
        native = timeline.timelineSemaphore == VK_TRUE;
    }
    const std::lock_guard lock(mutex_);
    native_timelines_.emplace_back(device, native);
    return native;
}

bool Instance::emulates(VkPhysicalDevice device) {
    return settings.emulation == Emulation::force ||
           (settings.emulation == Emulation::automatic && !has_native_timelines(device));
}

}  // namespace signalbox
