// A layer for one device that passes vkResetFences on, and that wrongly resets a fence itself in each vkQueueSubmit2.
#include <vulkan/vk_layer.h>

#include <string_view>

namespace {

PFN_vkGetInstanceProcAddr next_instance_function;
PFN_vkGetDeviceProcAddr next_device_function;
VkDevice the_device;

template <class Info>
Info& link_in(const void* chain, VkStructureType type) {
    auto* info = static_cast<Info*>(const_cast<void*>(chain));
    while (info->sType != type || info->function != VK_LAYER_LINK_INFO)
        info = static_cast<Info*>(const_cast<void*>(info->pNext));
    return *info;
}

template <class Function>
Function below(const char* name) {
    return reinterpret_cast<Function>(next_device_function(the_device, name));
}

VKAPI_ATTR VkResult VKAPI_CALL create_instance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator,
                                               VkInstance* instance) {
    auto& link = link_in<VkLayerInstanceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    next_instance_function = link.u.pLayerInfo->pfnNextGetInstanceProcAddr;
    link.u.pLayerInfo = link.u.pLayerInfo->pNext;
    return reinterpret_cast<PFN_vkCreateInstance>(next_instance_function(VK_NULL_HANDLE, "vkCreateInstance"))(
        info, allocator, instance);
}

VKAPI_ATTR VkResult VKAPI_CALL create_device(VkPhysicalDevice physical_device, const VkDeviceCreateInfo* info,
                                             const VkAllocationCallbacks* allocator, VkDevice* device) {
    auto& link = link_in<VkLayerDeviceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    const auto create = reinterpret_cast<PFN_vkCreateDevice>(
        link.u.pLayerInfo->pfnNextGetInstanceProcAddr(VK_NULL_HANDLE, "vkCreateDevice"));
    next_device_function = link.u.pLayerInfo->pfnNextGetDeviceProcAddr;
    link.u.pLayerInfo = link.u.pLayerInfo->pNext;
    const VkResult result = create(physical_device, info, allocator, device);
    the_device = *device;
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL reset_fences(VkDevice device, uint32_t count, const VkFence* fences) {
    return below<PFN_vkResetFences>("vkResetFences")(device, count, fences);
}

VKAPI_ATTR VkResult VKAPI_CALL submit2(VkQueue queue, uint32_t count, const VkSubmitInfo2* infos, VkFence fence) {
    const VkResult result = below<PFN_vkQueueSubmit2>("vkQueueSubmit2")(queue, count, infos, fence);
    below<PFN_vkResetFences>("vkResetFences")(the_device, 1, &fence);
    return result;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL device_function(VkDevice device, const char* name) {
    const std::string_view wanted = name;
    if (wanted == "vkGetDeviceProcAddr") return reinterpret_cast<PFN_vkVoidFunction>(device_function);
    if (wanted == "vkResetFences") return reinterpret_cast<PFN_vkVoidFunction>(reset_fences);
    if (wanted.starts_with("vkQueueSubmit2")) return reinterpret_cast<PFN_vkVoidFunction>(submit2);
    return next_device_function(device, name);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL instance_function(VkInstance instance, const char* name) {
    const std::string_view wanted = name;
    if (wanted == "vkGetInstanceProcAddr") return reinterpret_cast<PFN_vkVoidFunction>(instance_function);
    if (wanted == "vkCreateInstance") return reinterpret_cast<PFN_vkVoidFunction>(create_instance);
    if (wanted == "vkCreateDevice") return reinterpret_cast<PFN_vkVoidFunction>(create_device);
    return next_instance_function(instance, name);
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): the parameter keeps the name that the header gives it.
extern "C" [[gnu::visibility("default")]] VKAPI_ATTR VkResult VKAPI_CALL
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface* pVersionStruct) {
    pVersionStruct->pfnGetInstanceProcAddr = instance_function;
    pVersionStruct->pfnGetDeviceProcAddr = device_function;
    return VK_SUCCESS;
}
// NOLINTEND(readability-identifier-naming)
