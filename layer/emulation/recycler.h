// The driver objects that the emulation makes for itself.
//
// They get no allocation callbacks: they are made on whichever thread releases a batch, where the application's
// callbacks may not be called. The driver falls back on the device's.
#pragma once

#include <vector>

#include "driver/dispatch.h"

namespace signalbox::emulation {

// Fences for markers and binary semaphores for edges between queues. Giving back never fails.
class Recycler {
public:
    explicit Recycler(const DeviceDispatch& vk) : vk_(vk) {}

    // Makes `count` unsignalled fences ready, so that taking them cannot fail.
    VkResult reserve_fences(size_t count);
    VkResult take_fence(VkFence& fence);
    void give_back_fence(VkFence fence, bool signalled) noexcept;

    VkResult take_semaphore(VkSemaphore& semaphore);
    void give_back_semaphore(VkSemaphore unsignalled) noexcept;

    void destroy_all() noexcept;

private:
    const DeviceDispatch& vk_;
    std::vector<VkFence> ready_fences_;
    std::vector<VkFence> signalled_fences_;
    std::vector<VkSemaphore> semaphores_;
};

// A command buffer that orders everything before it on a queue before everything after it.
class Barrier {
public:
    // Records it on first use. The caller must have claimed the queue.
    VkResult prepare(const DeviceDispatch& vk, uint32_t family);
    VkCommandBuffer commands() const { return commands_; }
    VkResult submit_alone(const DeviceDispatch& vk, VkQueue queue) const;
    bool exists() const { return pool_ != VK_NULL_HANDLE; }
    void destroy(const DeviceDispatch& vk) noexcept;

private:
    VkResult record(const DeviceDispatch& vk, uint32_t family);

    VkCommandPool pool_ = VK_NULL_HANDLE;
    VkCommandBuffer commands_ = VK_NULL_HANDLE;
};

}  // namespace signalbox::emulation
