// A queue's command buffers that put some stages of its later work behind all of its earlier work.
#pragma once

#include <vector>

#include "api/device_traits.h"
#include "driver/dispatch.h"

namespace signalbox::emulation {

class Barriers {
public:
    // The one that stands for a semaphore wait at these stages. It is recorded on first use.
    VkResult get(const DeviceDispatch& vk, const VkAllocationCallbacks* allocator, const QueueTraits& queue,
                 VkPipelineStageFlags2 wait_stages, VkCommandBuffer& commands);
    bool exist() const { return pool_ != VK_NULL_HANDLE; }
    void destroy(const DeviceDispatch& vk, const VkAllocationCallbacks* allocator) noexcept;

private:
    struct Recorded {
        VkPipelineStageFlags stages;
        VkCommandBuffer commands;
    };

    VkResult record(const DeviceDispatch& vk, VkPipelineStageFlags stages, VkCommandBuffer& commands) const;

    VkCommandPool pool_ = VK_NULL_HANDLE;
    std::vector<Recorded> recorded_;
};

}  // namespace signalbox::emulation
