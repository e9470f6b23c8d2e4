#include "harness/swapchain.h"

#include <algorithm>
#include <bit>

#include "harness/gpu.h"

namespace signalbox::test {
namespace {

void record_transition(VkCommandBuffer commands, VkImage image) {
    const VkImageMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                       .newLayout = VK_IMAGE_LAYOUT_PRESENT_SRC_KHR,
                                       .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                       .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                       .image = image,
                                       .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                         nullptr, 0, nullptr, 1, &barrier);
}

}  // namespace

Swapchain::Swapchain(Gpu& gpu, const SwapchainOptions& options) : Object(gpu, VK_NULL_HANDLE), options_(options) {
    VkInstance instance = gpu.instance().handle();
    const VkHeadlessSurfaceCreateInfoEXT info{VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    const auto create_surface = gpu.instance().proc<PFN_vkCreateHeadlessSurfaceEXT>("vkCreateHeadlessSurfaceEXT");
    must(create_surface(instance, &info, nullptr, &surface_), "vkCreateHeadlessSurfaceEXT");
    // A surface outlives even an abandoned device, so it goes when the Gpu drops this function, called or not.
    const std::shared_ptr<void> owner(
        nullptr, [instance, surface = surface_](void*) { vkDestroySurfaceKHR(instance, surface, nullptr); });
    gpu.own(surface_, [owner] {});
    create();
}

void Swapchain::create() {
    VkPhysicalDevice physical_device = gpu_->physical_device();
    VkBool32 supported = VK_FALSE;
    vkGetPhysicalDeviceSurfaceSupportKHR(physical_device, 0, surface_, &supported);
    VkSurfaceCapabilitiesKHR limits{};
    vkGetPhysicalDeviceSurfaceCapabilitiesKHR(physical_device, surface_, &limits);
    const auto format =
        enumerate<VkSurfaceFormatKHR>(vkGetPhysicalDeviceSurfaceFormatsKHR, physical_device, surface_).at(0);

    const VkSwapchainCreateInfoKHR info{
        .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
        .flags = gpu_->instance().options().present_wait2 ? sim::present_id2_bit | sim::present_wait2_bit : 0,
        .surface = surface_,
        .minImageCount = std::max(options_.images, limits.minImageCount),
        .imageFormat = format.format,
        .imageColorSpace = format.colorSpace,
        .imageExtent = limits.currentExtent.width == UINT32_MAX ? VkExtent2D{16, 16} : limits.currentExtent,
        .imageArrayLayers = 1,
        .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
        .preTransform = limits.currentTransform,
        .compositeAlpha =
            static_cast<VkCompositeAlphaFlagBitsKHR>(1U << std::countr_zero(limits.supportedCompositeAlpha)),
        .presentMode = options_.mode,
        .oldSwapchain = handle_};
    VkDevice device = gpu_->device();
    must(vkCreateSwapchainKHR(device, &info, nullptr, &handle_), "vkCreateSwapchainKHR");
    gpu_->own(handle_, [device, swapchain = handle_] { vkDestroySwapchainKHR(device, swapchain, nullptr); });

    draws_.clear();
    for (VkImage image : enumerate<VkImage>(vkGetSwapchainImagesKHR, device, handle_)) {
        draws_.push_back(gpu_->record([&](VkCommandBuffer commands) { record_transition(commands, image); }));
    }
}

Acquired Swapchain::acquire(const Acquire& acquire) const {
    Acquired acquired{};
    acquired.result = vkAcquireNextImageKHR(gpu_->device(), handle_, acquire.timeout, acquire.semaphore, acquire.fence,
                                            &acquired.image);
    return acquired;
}

Acquired Swapchain::acquire2(const Acquire& acquire, uint32_t device_mask) const {
    const VkAcquireNextImageInfoKHR info{.sType = VK_STRUCTURE_TYPE_ACQUIRE_NEXT_IMAGE_INFO_KHR,
                                         .swapchain = handle_,
                                         .timeout = acquire.timeout,
                                         .semaphore = acquire.semaphore,
                                         .fence = acquire.fence,
                                         .deviceMask = device_mask};
    Acquired acquired{};
    acquired.result = vkAcquireNextImage2KHR(gpu_->device(), &info, &acquired.image);
    return acquired;
}

VkResult Swapchain::wait_for_present(uint64_t id, uint64_t timeout) const {
    if (!gpu_->instance().options().present_wait2) {
        return gpu_->proc<PFN_vkWaitForPresentKHR>("vkWaitForPresentKHR")(gpu_->device(), handle_, id, timeout);
    }
    const sim::PresentWait2Info info{.id = id, .timeout = timeout};
    return gpu_->proc<sim::WaitForPresent2>("vkWaitForPresent2KHR")(gpu_->device(), handle_, &info);
}

Swapchain Swapchain::recreate() const {
    Swapchain next = *this;
    next.create();
    return next;
}

void Swapchain::destroy() const {
    gpu_->destroy(handle_);
}

}  // namespace signalbox::test
