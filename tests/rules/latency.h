// VK_NV_low_latency2, which is newer than Debian 12's headers.
#pragma once

#include "rules/spoiler.h"

namespace signalbox::test {

struct LatencySleepInfo {
    VkStructureType sType;  // NOLINT(readability-identifier-naming): as in every Vulkan structure
    const void* pNext;      // NOLINT(readability-identifier-naming)
    VkSemaphore semaphore;
    uint64_t value;
};

/// Has the driver signal T = 1.
struct LatencySleep : InfoCall<LatencySleepInfo> {
    explicit LatencySleep(Scene& s)
        : InfoCall(s, static_cast<VkStructureType>(1'000'505'001)), swapchain(s.swapchain()) {
        info.semaphore = s.t;
        info.value = 1;
    }

    VkResult operator()() {
        using Function = VkResult(VKAPI_PTR*)(VkDevice, VkSwapchainKHR, const LatencySleepInfo*);
        return proc<Function>("vkLatencySleepNV")(device, swapchain, pointer);
    }

    static void enable(Setup& setup) {
        setup.options.sim.low_latency = true;
        setup.options.extensions.emplace_back("VK_NV_low_latency2");
    }

    VkSwapchainKHR swapchain;
};

}  // namespace signalbox::test
