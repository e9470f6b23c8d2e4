// What the Khronos loader looks for in a layer. It reads the rest from the manifest.
#include <vulkan/vk_layer.h>

#include "entry/hooks.h"
#include "os/compiler.h"

const bool signalbox::loader_accepts_our_extensions = false;

// The one exported symbol. The parameter keeps the name that the header gives it.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" SIGNALBOX_EXPORT VKAPI_ATTR VkResult VKAPI_CALL
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface* pVersionStruct) {
    constexpr uint32_t interface_version = 2;
    if (!pVersionStruct || pVersionStruct->sType != LAYER_NEGOTIATE_INTERFACE_STRUCT ||
        pVersionStruct->loaderLayerInterfaceVersion < interface_version) {
        return VK_ERROR_INITIALIZATION_FAILED;
    }
    pVersionStruct->loaderLayerInterfaceVersion = interface_version;
    pVersionStruct->pfnGetInstanceProcAddr = signalbox::get_instance_function;
    pVersionStruct->pfnGetDeviceProcAddr = signalbox::get_device_function;
    pVersionStruct->pfnGetPhysicalDeviceProcAddr = signalbox::get_physical_device_function;
    return VK_SUCCESS;
}
// NOLINTEND(readability-identifier-naming)
