// Function look-up. exports/ shows it to each kind of loader.
#include <algorithm>

#include "diagnosis/watch.h"
#include "entry/hooks.h"
#include "entry/registry.h"
#include "entry/supplied.h"

namespace signalbox {
namespace {

using HookTables = std::initializer_list<std::span<const Hook>>;

const Hook* find_hook(HookTables tables, std::string_view name) {
    for (const std::span<const Hook> table : tables) {
        const auto found = std::ranges::find(table, name, &Hook::name);
        if (found != table.end()) return &*found;
    }
    return nullptr;
}

const Hook* find_device_hook(std::string_view name) {
    if constexpr (!emulation_only) {
        if (const Hook* hook = find_hook({command_buffer_hooks(), event_hooks(), query_hooks(), marker_hooks()}, name))
            return hook;
    }
    return find_hook({device_hooks(), semaphore_hooks(), fence_hooks(), wait_hooks(), queue_hooks(), swapchain_hooks(),
                      debug_hooks()},
                     name);
}

// For the layer's own tests, which own the watchdog's clock. It belongs to no extension.
VKAPI_ATTR void VKAPI_CALL advance_watchdog([[maybe_unused]] uint32_t milliseconds) {
    if constexpr (!emulation_only) {
        if (diagnosis::Watch* watch = diagnosis::Watch::existing()) watch->advance(milliseconds);
    }
}

}  // namespace

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_device_function(VkDevice handle, const char* name) {
    const Device* device = registry().devices.find(handle);
    if (!device || !name) return nullptr;
    const std::string_view wanted = name;
    if (wanted == "vkGetDeviceProcAddr") return reinterpret_cast<PFN_vkVoidFunction>(get_device_function);
    if (wanted == "vkAdvanceWatchdogSIGNALBOX") return reinterpret_cast<PFN_vkVoidFunction>(advance_watchdog);
    if (std::ranges::count(device->hidden_functions, wanted) != 0) return nullptr;

    const Hook* hook = find_device_hook(wanted);
    if (hook && hook->need == Hook::Need::marking && !device->markers) hook = nullptr;
    if (hook && hook->need == Hook::Need::timeline && device->emulated) {
        // The core names are served on any version: through the instance, programs find them regardless, and the
        // loader would jump to a null pointer.
        const DeviceTraits& traits = device->traits;
        const bool enabled =
            traits.timeline_extension ||
            (!wanted.ends_with("KHR") && (traits.timeline_feature || traits.api_version >= VK_API_VERSION_1_2));
        return enabled ? hook->function : nullptr;
    }
    PFN_vkVoidFunction next = device->vk.GetDeviceProcAddr(handle, name);
    if (!next) next = supplied_device_function(*device->instance, wanted);
    if (!hook || !next) return next;
    const bool needed =
        hook->need == Hook::Need::always || device->tracker || (device->emulated && hook->need != Hook::Need::tracking);
    return needed ? hook->function : next;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_physical_device_function(VkInstance handle, const char* name) {
    const Instance* instance = find_instance(handle);
    if (!instance || !name || !instance->vk.GetPhysicalDeviceProcAddr) return nullptr;
    const PFN_vkVoidFunction next = instance->vk.GetPhysicalDeviceProcAddr(handle, name);
    const Hook* hook = instance->disabled ? nullptr : find_hook({physical_device_hooks()}, name);
    return hook && next ? hook->function : next;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_instance_function(VkInstance handle, const char* name) {
    if (!name) return nullptr;
    const std::string_view wanted = name;
    if (wanted == "vkGetInstanceProcAddr") return reinterpret_cast<PFN_vkVoidFunction>(get_instance_function);
    if (wanted == "vkGetDeviceProcAddr") return reinterpret_cast<PFN_vkVoidFunction>(get_device_function);
    if (wanted == "vk_layerGetPhysicalDeviceProcAddr")
        return reinterpret_cast<PFN_vkVoidFunction>(get_physical_device_function);

    const Hook* hook = find_hook({instance_hooks(), physical_device_hooks()}, wanted);
    if (hook && hook->need == Hook::Need::always) return hook->function;
    const Instance* instance = find_instance(handle);
    if (!instance) return nullptr;
    const PFN_vkVoidFunction below = instance->vk.GetInstanceProcAddr(handle, name);
    const PFN_vkVoidFunction next = below ? below : supplied_function(*instance, wanted);
    // Old loaders, and some layers, fetch device functions this way.
    if (!hook) hook = find_device_hook(wanted);
    if (hook && hook->need == Hook::Need::marking && !instance->marks()) hook = nullptr;
    // A driver that is asked directly, as on Android, has no name for what it lacks.
    if (hook && !next && hook->need == Hook::Need::timeline && instance->settings.emulation != Emulation::off)
        return hook->function;
    if (!hook || !next) return next;
    return instance->disabled && below && hook->need != Hook::Need::always ? next : hook->function;
}

}  // namespace signalbox
