#include "entry/instance.h"

#include <algorithm>
#include <span>

#include "diagnosis/watch.h"
#include "entry/supplied.h"
#include "os/sandbox.h"

namespace signalbox {
namespace {

// Answers the questions of the generated table.
struct NextInstance {
    PFN_vkVoidFunction command(const char* name) const {
        const PFN_vkVoidFunction below = instance.vk.GetInstanceProcAddr(instance.handle, name);
        return below ? below : supplied_function(instance, name);
    }

    template <class Function>
    void promoted(generated::Promoted<Function>& function, const char* name, const char* alias, uint32_t core_version,
                  const char* extension) const {
        const bool by_extension = has_extension(info.ppEnabledExtensionNames, info.enabledExtensionCount, extension);
        PFN_vkVoidFunction found = command(by_extension ? alias : name);
        if (!found) found = command(by_extension ? name : alias);
        function.call = reinterpret_cast<Function>(found);
        function.enabled = found && (by_extension || instance.api_version >= core_version);
    }

    const Instance& instance;
    const VkInstanceCreateInfo& info;
};

}  // namespace

bool has_extension(const char* const* names, uint32_t count, std::string_view wanted) {
    return std::ranges::any_of(std::span(names, names ? count : 0),
                               [&](const char* name) { return name && name == wanted; });
}

Instance::Instance(const Settings& loaded, bool switched_off)
    : settings(loaded), disabled(switched_off), reporter(settings) {
    if (!disabled) choose_sandbox_handling(settings.sandbox == Sandbox::assume, settings.sandbox == Sandbox::ignore);
}

Instance::~Instance() {
    if constexpr (!emulation_only) {
        if (diagnosis::Watch* watch = diagnosis::Watch::existing()) watch->finish_with(reporter);
        if (trace) trace->flush();
        report_trace_failure();
    }
}

void Instance::report_trace_failure() noexcept try {
    if (emulation_only || !trace) return;
    if (std::string failure = trace->take_failure(); !failure.empty())
        reporter.report({"SIGNALBOX-output", Severity::warning, std::move(failure), {}});
} catch (const std::bad_alloc&) {
    // The trace's header still tells of it.
}

void Instance::load_functions(const VkInstanceCreateInfo& info) {
    if (info.pApplicationInfo) api_version = std::max(api_version, info.pApplicationInfo->apiVersion);
    has_debug_utils =
        has_extension(info.ppEnabledExtensionNames, info.enabledExtensionCount, VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
    vk.load(NextInstance{*this, info});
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
        const Lock lock(mutex_);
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
    const Lock lock(mutex_);
    native_timelines_.emplace_back(device, native);
    return native;
}

bool Instance::emulates(VkPhysicalDevice device) {
    return settings.emulation == Emulation::force ||
           (settings.emulation == Emulation::automatic && !has_native_timelines(device));
}

}  // namespace signalbox
