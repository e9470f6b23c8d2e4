// One device, reached through the real loader, with the thinnest wrappers: their cost is in every measurement.
#pragma once

#include <vulkan/vulkan.h>

#include <array>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <span>
#include <vector>

namespace signalbox::bench {

[[noreturn]] void fail(const char* call, VkResult result);

inline void check(VkResult result, const char* call) {
    if (result != VK_SUCCESS) fail(call, result);
}

// A binary semaphore has no value.
struct Point {
    VkSemaphore semaphore = VK_NULL_HANDLE;
    uint64_t value = 0;
};

// Up to two waits, one command buffer or none, and up to two signals. It points into itself, so it stays where it is.
class Batch {
public:
    Batch(std::initializer_list<Point> waits, VkCommandBuffer commands, std::initializer_list<Point> signals,
          VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT)
        : waits_(waits), signals_(signals), stages_{stage, stage}, commands_(commands) {
        values_ = {.sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                   .waitSemaphoreValueCount = waits_.count,
                   .pWaitSemaphoreValues = waits_.values.data(),
                   .signalSemaphoreValueCount = signals_.count,
                   .pSignalSemaphoreValues = signals_.values.data()};
    }
    Batch(const Batch&) = delete;
    Batch& operator=(const Batch&) = delete;

    VkSubmitInfo info() const {
        return {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                .pNext = &values_,
                .waitSemaphoreCount = waits_.count,
                .pWaitSemaphores = waits_.semaphores.data(),
                .pWaitDstStageMask = stages_.data(),
                .commandBufferCount = commands_ != VK_NULL_HANDLE ? 1U : 0U,
                .pCommandBuffers = &commands_,
                .signalSemaphoreCount = signals_.count,
                .pSignalSemaphores = signals_.semaphores.data()};
    }

private:
    struct Points {
        explicit Points(std::initializer_list<Point> points) {
            for (const Point& point : points) {
                semaphores.at(count) = point.semaphore;
                values.at(count++) = point.value;
            }
        }

        uint32_t count = 0;
        std::array<VkSemaphore, 2> semaphores{};
        std::array<uint64_t, 2> values{};
    };

    Points waits_, signals_;
    std::array<VkPipelineStageFlags, 2> stages_;
    VkCommandBuffer commands_;
    VkTimelineSemaphoreSubmitInfo values_{};
};

// The functions that are timed. They come from vkGetDeviceProcAddr, as an engine's do.
struct Functions {
    PFN_vkGetSemaphoreCounterValue query;
    PFN_vkSignalSemaphore signal;
    PFN_vkWaitSemaphores wait;
    PFN_vkQueueSubmit submit;
    PFN_vkWaitForFences wait_for_fences;
    PFN_vkResetFences reset_fences;
    PFN_vkResetCommandPool reset_pool;
    PFN_vkBeginCommandBuffer begin;
    PFN_vkEndCommandBuffer end;
    PFN_vkCmdFillBuffer fill;
    PFN_vkCmdPipelineBarrier barrier;
};

enum class Surface { none, headless };

// The environment picks the driver and the settings. SIGNALBOX_BENCH_LAYER names a layer, which must then be found.
class Device {
public:
    explicit Device(Surface surface = Surface::none);
    ~Device();
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;

    // The one that benchmarks share.
    static Device& shared();

    VkDevice handle() const { return device_; }
    VkSurfaceKHR surface() const { return surface_; }
    const Functions& vk() const { return vk_; }
    const std::vector<VkQueue>& queues(uint32_t family = 0) const { return families_[family].queues; }
    // The buffer may be pending many times at once, and lives as long as the device.
    VkCommandBuffer record(const std::function<void(VkCommandBuffer)>& commands, uint32_t family = 0) const;
    void wait_idle() const { check(vkDeviceWaitIdle(device_), "vkDeviceWaitIdle"); }

    uint64_t query(VkSemaphore semaphore) const {
        uint64_t value = 0;
        check(vk_.query(device_, semaphore, &value), "vkGetSemaphoreCounterValue");
        return value;
    }

    void signal(Point point) const {
        const VkSemaphoreSignalInfo info{
            .sType = VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, .semaphore = point.semaphore, .value = point.value};
        check(vk_.signal(device_, &info), "vkSignalSemaphore");
    }

    void wait(Point point) const {
        const VkSemaphoreWaitInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                       .semaphoreCount = 1,
                                       .pSemaphores = &point.semaphore,
                                       .pValues = &point.value};
        check(vk_.wait(device_, &info, UINT64_MAX), "vkWaitSemaphores");
    }

    void wait_and_reset(VkFence fence) const {
        check(vk_.wait_for_fences(device_, 1, &fence, VK_TRUE, UINT64_MAX), "vkWaitForFences");
        check(vk_.reset_fences(device_, 1, &fence), "vkResetFences");
    }

    void submit(VkQueue queue, std::span<const VkSubmitInfo> batches, VkFence fence = VK_NULL_HANDLE) const {
        check(vk_.submit(queue, batches.size(), batches.data(), fence), "vkQueueSubmit");
    }

    void submit(VkQueue queue, const Batch& batch, VkFence fence = VK_NULL_HANDLE) const {
        submit(queue, std::array{batch.info()}, fence);
    }

    void submit(Point wait, VkCommandBuffer commands, Point signal, size_t queue = 0) const {
        submit(queues()[queue], Batch({wait}, commands, {signal}));
    }

private:
    struct Family {
        std::vector<VkQueue> queues;
        VkCommandPool pool = VK_NULL_HANDLE;
    };

    void create_instance(Surface surface);
    void create_device();
    void load_functions();

    VkInstance instance_ = VK_NULL_HANDLE;
    VkSurfaceKHR surface_ = VK_NULL_HANDLE;
    VkDevice device_ = VK_NULL_HANDLE;
    std::vector<Family> families_;
    Functions vk_{};
};

}  // namespace signalbox::bench
