// Creating and destroying an instance and its debug callbacks.
#include <algorithm>
#include <array>

#include "entry/hooks.h"
#include "entry/registry.h"
#include "os/process.h"
#include "support/concat.h"

namespace signalbox {
namespace {

bool is_switched_off() {
    return std::ranges::any_of(environment_variables(), [](const auto& variable) {
        return variable.first == "SIGNALBOX_DISABLE" && !variable.second.empty() && variable.second != "0";
    });
}

// Switches off what the emulation-only build lacks, and warns whoever asked for it.
void keep_only_emulation(LoadedSettings& loaded) {
    const auto switch_off = [&]<class Value>(std::string_view key, Value Settings::*field) {
        const auto setting = std::ranges::find(loaded.in_force, key, &SettingInForce::key);
        if (std::exchange(loaded.settings.*field, Value()) == Value() || setting->origin == "default") return;
        loaded.warnings.push_back(concat(setting->origin, ": ", key,
                                         " is ignored, because this build of the layer only emulates. ",
                                         "Build it without SIGNALBOX_EMULATION_ONLY."));
    };
    switch_off("validation", &Settings::validation);
    switch_off("gpu_markers", &Settings::gpu_markers);
    switch_off("trace_file", &Settings::trace_file);
    switch_off("lose_device_after", &Settings::lose_device_after);
}

void open_trace(Instance& instance) {
    std::string error;
    instance.trace = Trace::open(instance.settings, error);
    if (!error.empty()) instance.reporter.report({"SIGNALBOX-output", Severity::warning, error, {}});
    if (instance.trace)
        instance.reporter.set_listener([trace = instance.trace](const Finding& finding) { trace->mark(finding); });
}

template <class Link>
PFN_vkGetInstanceProcAddr next_physical_device_function(const Link& link) {
    if constexpr (requires { link.pfnNextGetPhysicalDeviceProcAddr; }) return link.pfnNextGetPhysicalDeviceProcAddr;
    return nullptr;
}

std::shared_ptr<Instance> start_instance(const VkInstanceCreateInfo& info) {
    if (is_switched_off())
        return std::make_shared<Instance>(Settings{.emulation = Emulation::off, .validation = false}, true);

    LoadedSettings loaded = load_settings(info.pNext);
    if (emulation_only) keep_only_emulation(loaded);
    auto instance = std::make_shared<Instance>(loaded.settings, false);
    Reporter& reporter = instance->reporter;
    reporter.remember_creation_callbacks(info.pNext);
    reporter.use_creation_callbacks(true);
    for (const std::string& warning : loaded.warnings)
        reporter.report({"SIGNALBOX-setting", Severity::warning, warning, {}});
    if (!emulation_only) open_trace(*instance);
    reporter.use_creation_callbacks(false);
    return instance;
}

// On Vulkan 1.0, the device extensions that the markers use depend on this one. The loader keeps it from a driver that
// lacks it, and such a driver has none of those.
bool add_properties2(std::vector<const char*>& names, VkInstanceCreateInfo& info) {
    constexpr const char* name = VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME;
    if ((info.pApplicationInfo && info.pApplicationInfo->apiVersion >= VK_API_VERSION_1_1) ||
        has_extension(info.ppEnabledExtensionNames, info.enabledExtensionCount, name)) {
        return false;
    }
    names.assign(info.ppEnabledExtensionNames, info.ppEnabledExtensionNames + info.enabledExtensionCount);
    names.push_back(name);
    info.ppEnabledExtensionNames = names.data();
    ++info.enabledExtensionCount;
    return true;
}

VKAPI_ATTR VkResult VKAPI_CALL create_instance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator,
                                               VkInstance* handle) {
    auto* link = find_loader_info<VkLayerInstanceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO,
                                                             VK_LAYER_LINK_INFO);
    if (!link || !link->u.pLayerInfo) return VK_ERROR_INITIALIZATION_FAILED;
    std::shared_ptr<Instance> instance;
    try {
        protect_registry_from_fork();
        instance = start_instance(*info);
        instance->vk.GetInstanceProcAddr = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
        instance->vk.GetPhysicalDeviceProcAddr = next_physical_device_function(*link->u.pLayerInfo);
        const auto create = reinterpret_cast<PFN_vkCreateInstance>(
            instance->vk.GetInstanceProcAddr(VK_NULL_HANDLE, "vkCreateInstance"));
        if (!create) return VK_ERROR_INITIALIZATION_FAILED;
        link->u.pLayerInfo = link->u.pLayerInfo->pNext;
        std::vector<const char*> names;
        VkInstanceCreateInfo below = *info;
        if (instance->marks()) instance->added_properties2 = add_properties2(names, below);
        if (const VkResult result = create(&below, allocator, handle)) return result;

        instance->handle = *handle;
        instance->has_allocator = allocator != nullptr;
        instance->load_functions(*info);
        registry().instances.insert(dispatch_key(*handle), instance.get());
        instance->self = instance;
        return VK_SUCCESS;
    } catch (const std::exception&) {
        if (instance && instance->handle) instance->vk.DestroyInstance(instance->handle, allocator);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
}

VKAPI_ATTR void VKAPI_CALL destroy_instance(VkInstance handle, const VkAllocationCallbacks* allocator) {
    with_instance(handle, [&](Instance& found) {
        registry().instances.erase(dispatch_key(handle));
        const std::shared_ptr<Instance> instance = std::move(found.self);
        instance->vk.DestroyInstance(handle, allocator);
        instance->reporter.use_creation_callbacks(true);  // The last chance for a problem with the log to be told.
        instance->reporter.use_creation_callbacks(false);
        return VK_SUCCESS;
    });
}

// The loader keeps its own list of callbacks, but hands a layer no way to call them.
template <class Handle, class Create, class Destroy, class Add>
VkResult create_callback(Create create, Destroy destroy, Add add, Handle* callback) {
    if (const VkResult result = create()) return result;
    try {
        add(*callback);
    } catch (const std::bad_alloc&) {
        destroy(*callback);
        throw;
    }
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL create_messenger(VkInstance handle, const VkDebugUtilsMessengerCreateInfoEXT* info,
                                                const VkAllocationCallbacks* allocator,
                                                VkDebugUtilsMessengerEXT* messenger) {
    return with_instance(handle, [&](Instance& instance) {
        return create_callback(
            [&] { return instance.vk.CreateDebugUtilsMessengerEXT(handle, info, allocator, messenger); },
            [&](auto made) { instance.vk.DestroyDebugUtilsMessengerEXT(handle, made, allocator); },
            [&](auto made) { instance.reporter.add_messenger(made, *info); }, messenger);
    });
}

VKAPI_ATTR void VKAPI_CALL destroy_messenger(VkInstance handle, VkDebugUtilsMessengerEXT messenger,
                                             const VkAllocationCallbacks* allocator) {
    with_instance(handle, [&](Instance& instance) {
        instance.reporter.remove_messenger(messenger);
        instance.vk.DestroyDebugUtilsMessengerEXT(handle, messenger, allocator);
        return VK_SUCCESS;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL create_report_callback(VkInstance handle, const VkDebugReportCallbackCreateInfoEXT* info,
                                                      const VkAllocationCallbacks* allocator,
                                                      VkDebugReportCallbackEXT* callback) {
    return with_instance(handle, [&](Instance& instance) {
        return create_callback(
            [&] { return instance.vk.CreateDebugReportCallbackEXT(handle, info, allocator, callback); },
            [&](auto made) { instance.vk.DestroyDebugReportCallbackEXT(handle, made, allocator); },
            [&](auto made) { instance.reporter.add_report_callback(made, *info); }, callback);
    });
}

VKAPI_ATTR void VKAPI_CALL destroy_report_callback(VkInstance handle, VkDebugReportCallbackEXT callback,
                                                   const VkAllocationCallbacks* allocator) {
    with_instance(handle, [&](Instance& instance) {
        instance.reporter.remove_report_callback(callback);
        instance.vk.DestroyDebugReportCallbackEXT(handle, callback, allocator);
        return VK_SUCCESS;
    });
}

}  // namespace

std::span<const Hook> instance_hooks() {
    static const std::array hooks{
        Hook("vkCreateInstance", create_instance, Hook::Need::always),
        Hook("vkDestroyInstance", destroy_instance, Hook::Need::always),
        Hook("vkCreateDevice", create_device, Hook::Need::always),
        Hook("vkCreateDebugUtilsMessengerEXT", create_messenger),
        Hook("vkDestroyDebugUtilsMessengerEXT", destroy_messenger),
        Hook("vkCreateDebugReportCallbackEXT", create_report_callback),
        Hook("vkDestroyDebugReportCallbackEXT", destroy_report_callback),
    };
    return hooks;
}

}  // namespace signalbox
