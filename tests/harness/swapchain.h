#pragma once

#include "harness/objects.h"

namespace signalbox::test {

struct Acquire {
    VkSemaphore semaphore = VK_NULL_HANDLE;
    VkFence fence = VK_NULL_HANDLE;
    uint64_t timeout = patience_ns;
};

struct Acquired {
    VkResult result;
    uint32_t image;
};

struct SwapchainOptions {
    uint32_t images = 3;
    VkPresentModeKHR mode = VK_PRESENT_MODE_FIFO_KHR;
};

/// A swapchain on a headless surface of its own. Needs Options::swapchain.
class Swapchain : public Object<VkSwapchainKHR> {
public:
    explicit Swapchain(Gpu& gpu, const SwapchainOptions& options = {});

    Acquired acquire(const Acquire& acquire) const;
    Acquired acquire2(const Acquire& acquire, uint32_t device_mask = 1) const;
    /// By vkWaitForPresent2KHR under Options::present_wait2, otherwise by vkWaitForPresentKHR.
    VkResult wait_for_present(uint64_t id, uint64_t timeout = patience_ns) const;
    /// Commands that make an acquired image fit to present.
    VkCommandBuffer draw(uint32_t image) const { return draws_.at(image); }
    uint32_t image_count() const { return static_cast<uint32_t>(draws_.size()); }
    /// A new swapchain on the same surface, which retires this one.
    Swapchain recreate() const;
    void destroy() const;

private:
    void create();

    SwapchainOptions options_;
    VkSurfaceKHR surface_ = VK_NULL_HANDLE;
    std::vector<VkCommandBuffer> draws_;
};

}  // namespace signalbox::test
