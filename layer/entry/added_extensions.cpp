#include "entry/added_extensions.h"

#include <algorithm>

#include "api/chain.h"

namespace signalbox {
namespace {

class Request {
public:
    Request(Instance& instance, VkPhysicalDevice device, Arena& arena, VkDeviceCreateInfo& info, AddedExtensions& added)
        : instance_(instance), device_(device), arena_(arena), info_(info), added_(added) {
        if (instance.device_extensions(device, offered_) != VK_SUCCESS) offered_.clear();
    }

    bool asks_for(const char* name) const {
        return has_extension(info_.ppEnabledExtensionNames, info_.enabledExtensionCount, name);
    }
    bool offers(std::string_view name) const {
        return std::ranges::any_of(offered_, [&](const auto& extension) { return extension.extensionName == name; });
    }
    // Most extensions depend on the one that lets features be asked for.
    bool offers_with_features(std::string_view name) const {
        return instance_.vk.GetPhysicalDeviceFeatures2.enabled && offers(name);
    }

    // For an extension whose features need not be asked for. Not every loader can ask through an instance extension
    // that a layer has enabled.
    bool can_enable(std::string_view name) const {
        return instance_.added_properties2 ? offers(name) : offers_with_features(name);
    }

    void add(const char* name, std::initializer_list<std::string_view> functions) {
        if (asks_for(name)) return;
        const std::span<const char*> names = arena_.array<const char*>(info_.enabledExtensionCount + 1);
        std::copy_n(info_.ppEnabledExtensionNames, info_.enabledExtensionCount, names.begin());
        names.back() = name;
        info_.ppEnabledExtensionNames = names.data();
        ++info_.enabledExtensionCount;
        added_.functions.insert(added_.functions.end(), functions);
    }

    template <class Features>
    Features supported(VkStructureType type) const {
        Features wanted{type};
        VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &wanted};
        instance_.vk.GetPhysicalDeviceFeatures2.call(device_, &features);
        return wanted;
    }

    bool enables_dynamic_rendering() const {
        const auto* core = find_in_chain<VkPhysicalDeviceVulkan13Features>(
            info_.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES);
        const auto* own = find_in_chain<VkPhysicalDeviceDynamicRenderingFeatures>(
            info_.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES);
        return (core && core->dynamicRendering) || (own && own->dynamicRendering);
    }

    bool chains(VkStructureType type) const { return find_in_chain<void>(info_.pNext, type) != nullptr; }

    // A copy of the application's structure, or else a new one.
    template <class Features>
    Features& features(VkStructureType type) {
        if (auto* copy = make_writable(arena_, info_.pNext, type)) return *reinterpret_cast<Features*>(copy);
        const Features empty{type, const_cast<void*>(info_.pNext)};
        Features* added = arena_.copy(&empty);
        info_.pNext = added;
        return *added;
    }

private:
    Instance& instance_;
    VkPhysicalDevice device_;
    Arena& arena_;
    VkDeviceCreateInfo& info_;
    AddedExtensions& added_;
    std::vector<VkExtensionProperties> offered_;
};

template <class Features>
FaultSource enable_faults(Request& request, FaultSource::Kind kind, const char* extension, VkStructureType type,
                          std::initializer_list<std::string_view> functions) {
    if (!request.offers_with_features(extension)) return {};
    const auto supported = request.supported<Features>(type);
    if (!supported.deviceFault) return {};
    request.add(extension, functions);
    auto& enabled = request.features<Features>(type);
    enabled.deviceFault = VK_TRUE;
    enabled.deviceFaultVendorBinary |= supported.deviceFaultVendorBinary;
    return {kind, supported.deviceFaultVendorBinary == VK_TRUE};
}

FaultSource add_fault_reports(Request& request) {
    // The newer extension hands out each report once, so an application that uses it must keep them.
    if (request.asks_for(khr_fault_extension)) return {FaultSource::Kind::application};
    const FaultSource source = enable_faults<VkPhysicalDeviceFaultFeaturesEXT>(
        request, FaultSource::Kind::ext, VK_EXT_DEVICE_FAULT_EXTENSION_NAME,
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FAULT_FEATURES_EXT, {"vkGetDeviceFaultInfoEXT"});
    if (source.kind != FaultSource::Kind::none) return source;
    return enable_faults<KhrFaultFeatures>(request, FaultSource::Kind::khr, khr_fault_extension,
                                           khr_fault_features_type,
                                           {"vkGetDeviceFaultReportsKHR", "vkGetDeviceFaultDebugInfoKHR"});
}

bool add_host_query_reset(Request& request) {
    constexpr VkStructureType core = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES;
    if (request.chains(core)) {
        request.features<VkPhysicalDeviceVulkan12Features>(core).hostQueryReset = VK_TRUE;  // Every driver has it.
        return true;
    }
    if (!request.can_enable(VK_EXT_HOST_QUERY_RESET_EXTENSION_NAME)) return false;
    request.add(VK_EXT_HOST_QUERY_RESET_EXTENSION_NAME, {"vkResetQueryPoolEXT"});
    request
        .features<VkPhysicalDeviceHostQueryResetFeatures>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_QUERY_RESET_FEATURES)
        .hostQueryReset = VK_TRUE;
    return true;
}

template <class Function>
Function instance_function(const Instance& instance, const char* name) {
    PFN_vkVoidFunction found = instance.vk.GetInstanceProcAddr(instance.handle, name);
    if (!found && instance.vk.GetPhysicalDeviceProcAddr)
        found = instance.vk.GetPhysicalDeviceProcAddr(instance.handle, name);
    return reinterpret_cast<Function>(found);
}

bool add_calibration(Request& request, const Instance& instance, VkPhysicalDevice device) {
    struct Spelling {
        const char* extension;
        const char* list_domains;
        const char* function;
    };
    for (const Spelling& spelling :
         {Spelling{VK_EXT_CALIBRATED_TIMESTAMPS_EXTENSION_NAME, "vkGetPhysicalDeviceCalibrateableTimeDomainsEXT",
                   "vkGetCalibratedTimestampsEXT"},
          {"VK_KHR_calibrated_timestamps", "vkGetPhysicalDeviceCalibrateableTimeDomainsKHR",
           "vkGetCalibratedTimestampsKHR"}}) {
        if (!request.can_enable(spelling.extension)) continue;
        const auto list =
            instance_function<PFN_vkGetPhysicalDeviceCalibrateableTimeDomainsEXT>(instance, spelling.list_domains);
        std::array<VkTimeDomainEXT, 16> domains{};
        auto count = static_cast<uint32_t>(domains.size());
        if (!list || list(device, &count, domains.data()) < VK_SUCCESS) continue;
        if (std::count(domains.begin(), domains.begin() + count, VK_TIME_DOMAIN_DEVICE_EXT) == 0) continue;
        request.add(spelling.extension, {spelling.function});
        return true;
    }
    return false;
}

const char* obstacle_to_markers(const Request& request, const DeviceTraits& traits) {
    if (traits.physical_device_count > 1) return "the device is a group of several";
    // The first restricts what a command buffer begins with, and the second what a render pass holds.
    if (request.asks_for(VK_KHR_PERFORMANCE_QUERY_EXTENSION_NAME)) return "VK_KHR_performance_query is enabled";
    if (request.asks_for("VK_QCOM_tile_shading")) return "VK_QCOM_tile_shading is enabled";
    // With either of these, a suspended pass cannot be split into passes of its own. Nor may a mark come between its
    // parts, and a command buffer's first mark is written before anybody knows whether it resumes one.
    if (!request.enables_dynamic_rendering()) return nullptr;
    if (request.asks_for("VK_EXT_multisampled_render_to_single_sampled"))
        return "dynamic rendering is enabled together with VK_EXT_multisampled_render_to_single_sampled";
    if (request.asks_for("VK_ARM_render_pass_striped"))
        return "dynamic rendering is enabled together with VK_ARM_render_pass_striped";
    return nullptr;
}

bool is_tiler(const VkPhysicalDeviceProperties& properties) {
    // Imagination, Apple, Arm, Broadcom and Qualcomm.
    constexpr std::array<uint32_t, 5> vendors{0x1010, 0x106B, 0x13B5, 0x14E4, 0x5143};
    return std::ranges::count(vendors, properties.vendorID) > 0;
}

// A driver lists such memory only if it has the feature.
bool add_coherent_memory(Request& request, const VkPhysicalDeviceMemoryProperties& memory) {
    const auto is_coherent = [](const VkMemoryType& type) {
        return (type.propertyFlags & VK_MEMORY_PROPERTY_DEVICE_COHERENT_BIT_AMD) != 0;
    };
    if (!request.can_enable(VK_AMD_DEVICE_COHERENT_MEMORY_EXTENSION_NAME) ||
        std::ranges::none_of(std::span(memory.memoryTypes, memory.memoryTypeCount), is_coherent)) {
        return false;
    }
    request.add(VK_AMD_DEVICE_COHERENT_MEMORY_EXTENSION_NAME, {});
    request
        .features<VkPhysicalDeviceCoherentMemoryFeaturesAMD>(
            VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COHERENT_MEMORY_FEATURES_AMD)
        .deviceCoherentMemory = VK_TRUE;
    return true;
}

markers::Abilities add_markers(Request& request, const Instance& instance, VkPhysicalDevice device,
                               const DeviceTraits& traits) {
    markers::Abilities abilities{.obstacle = obstacle_to_markers(request, traits)};
    uint32_t count = 0;
    instance.vk.GetPhysicalDeviceQueueFamilyProperties(device, &count, nullptr);
    abilities.families.resize(count);
    instance.vk.GetPhysicalDeviceQueueFamilyProperties(device, &count, abilities.families.data());
    if (abilities.obstacle) return abilities;
    VkPhysicalDeviceProperties properties{};
    instance.vk.GetPhysicalDeviceProperties(device, &properties);
    abilities.nanoseconds_a_tick = properties.limits.timestampPeriod;
    instance.vk.GetPhysicalDeviceMemoryProperties(device, &abilities.memory);
    abilities.coherent_memory = add_coherent_memory(request, abilities.memory);
    abilities.tiler = is_tiler(properties);

    // An application that sets checkpoints would take the layer's for pointers of its own.
    constexpr const char* checkpoints = VK_NV_DEVICE_DIAGNOSTIC_CHECKPOINTS_EXTENSION_NAME;
    if (request.offers(VK_AMD_BUFFER_MARKER_EXTENSION_NAME)) {
        request.add(VK_AMD_BUFFER_MARKER_EXTENSION_NAME, {"vkCmdWriteBufferMarkerAMD", "vkCmdWriteBufferMarker2AMD"});
        abilities.buffer_marker = true;
    } else if (request.can_enable(checkpoints) && !request.asks_for(checkpoints)) {
        request.add(checkpoints, {"vkCmdSetCheckpointNV", "vkGetQueueCheckpointDataNV", "vkGetQueueCheckpointData2NV"});
        abilities.checkpoints = true;
    }
    abilities.timestamps = instance.trace && add_host_query_reset(request);
    abilities.calibration = abilities.timestamps && add_calibration(request, instance, device);
    return abilities;
}

}  // namespace

AddedExtensions add_extensions(Instance& instance, VkPhysicalDevice device, const DeviceTraits& traits, Arena& arena,
                               VkDeviceCreateInfo& info) {
    AddedExtensions added;
    if (!instance.settings.validation && !instance.marks()) return added;
    Request request(instance, device, arena, info, added);
    if (instance.settings.validation) added.faults = add_fault_reports(request);
    if (instance.marks()) added.markers = add_markers(request, instance, device, traits);
    return added;
}

}  // namespace signalbox
