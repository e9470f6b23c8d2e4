// The loader's way in.
#include "functions.h"
#include "world.h"

namespace signalbox::sim {
namespace {

const Functions& device_functions() {
    static const Functions table = [] {
        Functions functions;
        for (const auto add : {add_device_functions, add_annotation_functions, add_sync_functions,
                               add_external_functions, add_submit_functions, add_command_functions, add_query_functions,
                               add_resource_functions, add_swapchain_functions, add_diagnostic_functions}) {
            add(functions);
        }
        return functions;
    }();
    return table;
}

PFN_vkVoidFunction VKAPI_CALL get_device_proc_addr(VkDevice handle, const char* name) {
    if (std::string_view(name) == "vkGetDeviceProcAddr") {
        return reinterpret_cast<PFN_vkVoidFunction>(get_device_proc_addr);
    }
    const Device& device = Dispatchable<Device>::of(handle);
    const Function function = device_functions().find(name);
    const bool enabled = function.extension != nullptr ? device.enabled(function.extension)
                                                       : device.world->options.api_version >= function.version;
    return enabled ? function.pointer : nullptr;
}

const Functions& instance_functions() {
    static const Functions table = [] {
        Functions functions;
        for (const auto add : {add_instance_functions, add_surface_functions, add_device_creation}) add(functions);
        functions.core("vkGetDeviceProcAddr", get_device_proc_addr);
        return functions;
    }();
    return table;
}

}  // namespace
}  // namespace signalbox::sim

SIGNALBOX_SIM_ENTRY VkResult VKAPI_CALL vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
    *version = std::min(*version, 5U);
    return VK_SUCCESS;
}

SIGNALBOX_SIM_ENTRY PFN_vkVoidFunction VKAPI_CALL vk_icdGetInstanceProcAddr(VkInstance /*instance*/, const char* name) {
    const PFN_vkVoidFunction found = signalbox::sim::instance_functions().find(name).pointer;
    return found != nullptr ? found : signalbox::sim::device_functions().find(name).pointer;
}

// For the physical-device functions that a loader may be too old to know.
SIGNALBOX_SIM_ENTRY PFN_vkVoidFunction VKAPI_CALL vk_icdGetPhysicalDeviceProcAddr(VkInstance /*instance*/,
                                                                                  const char* name) {
    const bool is_newer = std::string_view(name) == signalbox::sim::engine_query_name;
    return is_newer ? signalbox::sim::instance_functions().find(name).pointer : nullptr;
}
