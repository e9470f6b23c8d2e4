// Surfaces, which have no state, and the questions asked about them.
#include "chain.h"
#include "functions.h"

namespace signalbox::sim {
namespace {

constexpr VkSurfaceFormatKHR surface_format{VK_FORMAT_B8G8R8A8_UNORM, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR};

// Newer loaders keep a surface from a driver that cannot create it.
VkResult VKAPI_CALL create_surface(VkInstance /*instance*/, const VkHeadlessSurfaceCreateInfoEXT* /*info*/,
                                   const VkAllocationCallbacks* /*allocator*/, VkSurfaceKHR* surface) {
    *surface = from_bits<VkSurfaceKHR>(1);
    return VK_SUCCESS;
}

void VKAPI_CALL destroy_surface(VkInstance /*instance*/, VkSurfaceKHR /*surface*/,
                                const VkAllocationCallbacks* /*allocator*/) {}

VkResult VKAPI_CALL get_surface_support(VkPhysicalDevice physical, uint32_t family, VkSurfaceKHR /*surface*/,
                                        VkBool32* supported) {
    const VkQueueFlags flags = world_of(physical)->options.families.at(family).flags;
    *supported = flags != VK_QUEUE_SPARSE_BINDING_BIT ? VK_TRUE : VK_FALSE;
    return VK_SUCCESS;
}

VkResult VKAPI_CALL get_surface_capabilities(VkPhysicalDevice /*physical*/, VkSurfaceKHR /*surface*/,
                                             VkSurfaceCapabilitiesKHR* capabilities) {
    *capabilities = {.minImageCount = 1,
                     .maxImageCount = 16,
                     .currentExtent = {UINT32_MAX, UINT32_MAX},
                     .minImageExtent = {1, 1},
                     .maxImageExtent = {4096, 4096},
                     .maxImageArrayLayers = 1,
                     .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                     .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                     .supportedCompositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                     .supportedUsageFlags = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    return VK_SUCCESS;
}

VkResult VKAPI_CALL get_surface_capabilities2(VkPhysicalDevice physical, const VkPhysicalDeviceSurfaceInfo2KHR* info,
                                              VkSurfaceCapabilities2KHR* capabilities) {
    for (const VkStructureType type : {present_id2_capabilities_type, present_wait2_capabilities_type}) {
        if (auto* supported = find_output<OneFlag>(capabilities->pNext, type)) supported->on = VK_TRUE;
    }
    return get_surface_capabilities(physical, info->surface, &capabilities->surfaceCapabilities);
}

VkResult VKAPI_CALL get_surface_formats(VkPhysicalDevice /*physical*/, VkSurfaceKHR /*surface*/, uint32_t* count,
                                        VkSurfaceFormatKHR* out) {
    return enumerate(std::array{surface_format}, count, out);
}

VkResult VKAPI_CALL get_present_modes(VkPhysicalDevice /*physical*/, VkSurfaceKHR /*surface*/, uint32_t* count,
                                      VkPresentModeKHR* out) {
    return enumerate(
        std::array{VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_MAILBOX_KHR, VK_PRESENT_MODE_IMMEDIATE_KHR,
                   VK_PRESENT_MODE_SHARED_DEMAND_REFRESH_KHR, VK_PRESENT_MODE_SHARED_CONTINUOUS_REFRESH_KHR},
        count, out);
}

VkResult VKAPI_CALL get_displays(VkPhysicalDevice /*physical*/, uint32_t* count, VkDisplayPropertiesKHR* out) {
    const VkDisplayPropertiesKHR display{.display = from_bits<VkDisplayKHR>(display_handle),
                                         .displayName = "simulated"};
    return enumerate(std::array{display}, count, out);
}

}  // namespace

void add_surface_functions(Functions& functions) {
    functions.core("vkCreateHeadlessSurfaceEXT", create_surface);
    functions.core("vkDestroySurfaceKHR", destroy_surface);
    functions.core("vkGetPhysicalDeviceSurfaceSupportKHR", get_surface_support);
    functions.core("vkGetPhysicalDeviceSurfaceCapabilitiesKHR", get_surface_capabilities);
    functions.core("vkGetPhysicalDeviceSurfaceCapabilities2KHR", get_surface_capabilities2);
    functions.core("vkGetPhysicalDeviceSurfaceFormatsKHR", get_surface_formats);
    functions.core("vkGetPhysicalDeviceSurfacePresentModesKHR", get_present_modes);
    functions.core("vkGetPhysicalDeviceDisplayPropertiesKHR", get_displays);
}

}  // namespace signalbox::sim
