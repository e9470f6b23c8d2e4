#include "spy.h"

#include <vulkan/vk_layer.h>

#include <algorithm>
#include <optional>
#include <string_view>
#include <vector>

namespace signalbox::test {
namespace {

std::optional<PassedDown> seen;
PFN_vkGetInstanceProcAddr next_instance_function;
PFN_vkGetDeviceProcAddr next_device_function;
VkInstance the_instance;

// Gives this layer's link, and leaves the next layer's in its place.
template <class Info>
auto take_link(const void* chain, VkStructureType type) {
    auto* info = static_cast<Info*>(const_cast<void*>(chain));
    while (info->sType != type || info->function != VK_LAYER_LINK_INFO)
        info = static_cast<Info*>(const_cast<void*>(info->pNext));
    const auto link = *info->u.pLayerInfo;
    info->u.pLayerInfo = link.pNext;
    return link;
}

VkResult create_instance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator,
                         VkInstance* instance) {
    const auto link = take_link<VkLayerInstanceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    next_instance_function = link.pfnNextGetInstanceProcAddr;
    const auto create = reinterpret_cast<PFN_vkCreateInstance>(next_instance_function(nullptr, "vkCreateInstance"));
    const VkResult result = create(info, allocator, instance);
    the_instance = *instance;
    return result;
}

VkResult create_device(VkPhysicalDevice physical_device, const VkDeviceCreateInfo* info,
                       const VkAllocationCallbacks* allocator, VkDevice* device) {
    const auto link = take_link<VkLayerDeviceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    next_device_function = link.pfnNextGetDeviceProcAddr;
    seen.emplace().extensions.insert(info->ppEnabledExtensionNames,
                                     info->ppEnabledExtensionNames + info->enabledExtensionCount);
    const auto create = link.pfnNextGetInstanceProcAddr(the_instance, "vkCreateDevice");
    return reinterpret_cast<PFN_vkCreateDevice>(create)(physical_device, info, allocator, device);
}

// Over the shim, any use of RADV's queue for sparse binding crashes or hangs, with no layer too. Its family is the
// last.
void list_families(VkPhysicalDevice device, uint32_t* count, VkQueueFamilyProperties* families) {
    const auto list = reinterpret_cast<PFN_vkGetPhysicalDeviceQueueFamilyProperties>(
        next_instance_function(the_instance, "vkGetPhysicalDeviceQueueFamilyProperties"));
    uint32_t usable = 0;
    list(device, &usable, nullptr);
    std::vector<VkQueueFamilyProperties> all(usable);
    list(device, &usable, all.data());
    if (all.back().queueFlags == VK_QUEUE_SPARSE_BINDING_BIT) --usable;
    *count = families ? std::min(*count, usable) : usable;
    if (families) std::copy_n(all.begin(), *count, families);
}

// Wraps a command of this type, and counts its calls.
template <class Function, std::atomic<int> PassedDown::*Count>
PFN_vkVoidFunction counting(PFN_vkVoidFunction below) {
    static Function next;
    next = reinterpret_cast<Function>(below);
    const Function wrapper = [](auto... arguments) {
        ++((*seen).*Count);
        next(arguments...);
    };
    return reinterpret_cast<PFN_vkVoidFunction>(wrapper);
}

PFN_vkVoidFunction device_function(VkDevice device, const char* name) {
    const std::string_view wanted = name;
    if (wanted == "vkGetDeviceProcAddr") return reinterpret_cast<PFN_vkVoidFunction>(device_function);
    const PFN_vkVoidFunction below = next_device_function(device, name);
    if (!below) return nullptr;
    if (wanted == "vkCmdWriteBufferMarkerAMD")
        return counting<PFN_vkCmdWriteBufferMarkerAMD, &PassedDown::buffer_markers>(below);
    if (wanted == "vkCmdFillBuffer") return counting<PFN_vkCmdFillBuffer, &PassedDown::fills>(below);
    if (wanted == "vkCmdWriteTimestamp") return counting<PFN_vkCmdWriteTimestamp, &PassedDown::timestamps>(below);
    return below;
}

PFN_vkVoidFunction instance_function(VkInstance instance, const char* name) {
    const std::string_view wanted = name;
    if (wanted == "vkGetInstanceProcAddr") return reinterpret_cast<PFN_vkVoidFunction>(instance_function);
    if (wanted == "vkCreateInstance") return reinterpret_cast<PFN_vkVoidFunction>(create_instance);
    if (wanted == "vkCreateDevice") return reinterpret_cast<PFN_vkVoidFunction>(create_device);
    if (wanted == "vkGetPhysicalDeviceQueueFamilyProperties")
        return reinterpret_cast<PFN_vkVoidFunction>(list_families);
    return next_instance_function(instance, name);
}

}  // namespace

const PassedDown& passed_down() {
    return seen.value();
}

}  // namespace signalbox::test

// NOLINTBEGIN(readability-identifier-naming): the parameter keeps the name that the header gives it.
extern "C" [[gnu::visibility("default")]] VkResult vkNegotiateLoaderLayerInterfaceVersion(
    VkNegotiateLayerInterface* pVersionStruct) {
    pVersionStruct->pfnGetInstanceProcAddr = signalbox::test::instance_function;
    pVersionStruct->pfnGetDeviceProcAddr = signalbox::test::device_function;
    return VK_SUCCESS;
}
// NOLINTEND(readability-identifier-naming)
