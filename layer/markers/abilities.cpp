#include "markers/abilities.h"

namespace signalbox::markers {

Functions::Functions(const DeviceDispatch& dispatch, uint32_t api_version, VkInstance instance,
                     PFN_vkGetInstanceProcAddr get_instance_function)
    : DeviceDispatch(dispatch) {
    const auto load = [&]<class Function>(Function& function, std::initializer_list<const char*> names) {
        for (const char* name : names) {
            if (!function) function = reinterpret_cast<Function>(GetDeviceProcAddr(device, name));
        }
    };
    // Some loaders serve the functions of an instance extension through the instance alone.
    const auto load_debug_utils = [&]<class Function>(Function& function, const char* name) {
        load(function, {name});
        if (!function) function = reinterpret_cast<Function>(get_instance_function(instance, name));
    };
#define SIGNALBOX_LOAD_OWN(name) load(name, {"vk" #name});
#define SIGNALBOX_LOAD_OWN_PROMOTED(name, suffix, version) \
    load(name, {api_version >= (version) ? "vk" #name : "vk" #name suffix, "vk" #name suffix, "vk" #name});
    SIGNALBOX_MARKER_FUNCTIONS(SIGNALBOX_LOAD_OWN)
    SIGNALBOX_PROMOTED_MARKER_FUNCTIONS(SIGNALBOX_LOAD_OWN_PROMOTED)
    load(GetCalibratedTimestamps, {"vkGetCalibratedTimestampsEXT", "vkGetCalibratedTimestampsKHR"});
    load(CmdEndRendering2, {"vkCmdEndRendering2KHR", "vkCmdEndRendering2EXT"});
    load_debug_utils(CmdBeginDebugUtilsLabelEXT, "vkCmdBeginDebugUtilsLabelEXT");
    load_debug_utils(CmdEndDebugUtilsLabelEXT, "vkCmdEndDebugUtilsLabelEXT");
}

}  // namespace signalbox::markers
