// The export that Debian's build of the Khronos layer lacks, without which this loader keeps it from the devices.
#include <dlfcn.h>
#include <vulkan/vulkan_core.h>

// NOLINTBEGIN(readability-identifier-naming): Vulkan's names.
extern "C" __attribute__((visibility("default"))) VkResult vkEnumerateDeviceLayerProperties(
    VkPhysicalDevice /*physicalDevice*/, uint32_t* pPropertyCount, VkLayerProperties* pProperties) {
    void* list = dlsym(RTLD_NEXT, "vkEnumerateInstanceLayerProperties");
    return reinterpret_cast<PFN_vkEnumerateInstanceLayerProperties>(list)(pPropertyCount, pProperties);
}
// NOLINTEND(readability-identifier-naming)
