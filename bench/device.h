// One device, reached through the real loader, with the thinnest wrappers: their cost is in every measurement.
#pragma once

#include <vulkan/vulkan.h>

#include <cstdint>
#include <functional>
#include <vector>

namespace signalbox::bench {

[[noreturn]] void fail(const char* call, VkResult result);

inline void check(VkResult result, const char* call) {
    if (result != VK_SUCCESS) fail(call, result);
}

struct Point {
    VkSemaphore semaphore = VK_NULL_HANDLE;
    uint64_t value = 0;
};

// The environment picks the driver and the settings. SIGNALBOX_BENCH_LAYER names a layer, which must then be found.
class Device {
public:
    Device();
    ~Device();
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;

    // The one that benchmarks share.
    static Device& shared();

    VkDevice handle() const { return device_; }
    size_t queue_count() const { return queues_.size(); }
    // The buffer may be pending many times at once, and lives as long as the device.
    VkCommandBuffer record(const std::function<void(VkCommandBuffer)>& commands) const;
    void wait_idle() const { check(vkDeviceWaitIdle(device_), "vkDeviceWaitIdle"); }

    uint64_t query(VkSemaphore semaphore) const {
        uint64_t value = 0;
        check(query_(device_, semaphore, &value), "vkGetSemaphoreCounterValue");
        return value;
    }

    void signal(Point point) const {
        const VkSemaphoreSignalInfo info{
            .sType = VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, .semaphore = point.semaphore, .value = point.value};
        check(signal_(device_, &info), "vkSignalSemaphore");
    }

    void wait(Point point) const {
        const VkSemaphoreWaitInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                       .semaphoreCount = 1,
                                       .pSemaphores = &point.semaphore,
                                       .pValues = &point.value};
        check(wait_(device_, &info, UINT64_MAX), "vkWaitSemaphores");
    }

    void submit(Point wait, VkCommandBuffer commands, Point signal, size_t queue = 0) const {
        const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
        const VkTimelineSemaphoreSubmitInfo values{.sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                                   .waitSemaphoreValueCount = 1,
                                                   .pWaitSemaphoreValues = &wait.value,
                                                   .signalSemaphoreValueCount = 1,
                                                   .pSignalSemaphoreValues = &signal.value};
        const VkSubmitInfo info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                                .pNext = &values,
                                .waitSemaphoreCount = 1,
                                .pWaitSemaphores = &wait.semaphore,
                                .pWaitDstStageMask = &stage,
                                .commandBufferCount = commands != VK_NULL_HANDLE ? 1U : 0U,
                                .pCommandBuffers = &commands,
                                .signalSemaphoreCount = 1,
                                .pSignalSemaphores = &signal.semaphore};
        check(submit_(queues_[queue], 1, &info, VK_NULL_HANDLE), "vkQueueSubmit");
    }

private:
    void create_instance();
    void create_device();

    VkInstance instance_ = VK_NULL_HANDLE;
    VkDevice device_ = VK_NULL_HANDLE;
    VkCommandPool pool_ = VK_NULL_HANDLE;
    std::vector<VkQueue> queues_;  // All of the first family.
    PFN_vkGetSemaphoreCounterValue query_ = nullptr;
    PFN_vkSignalSemaphore signal_ = nullptr;
    PFN_vkWaitSemaphores wait_ = nullptr;
    PFN_vkQueueSubmit submit_ = nullptr;
};

// A timeline semaphore, and the highest value given out for it.
class Timeline {
public:
    Timeline();
    ~Timeline();
    Timeline(const Timeline&) = delete;
    Timeline& operator=(const Timeline&) = delete;

    VkSemaphore handle() const { return handle_; }
    Point last() const { return {handle_, value_}; }
    Point next() { return {handle_, ++value_}; }

private:
    VkSemaphore handle_ = VK_NULL_HANDLE;
    uint64_t value_ = 0;
};

}  // namespace signalbox::bench
