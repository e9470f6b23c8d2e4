// The emulation learns of progress by submitting fences and waiting for them. These are those two calls, and a way
// round a driver that gets them wrong.
#pragma once

#include <span>

#include "driver/dispatch.h"

namespace signalbox {

class FenceCalls {
public:
    explicit FenceCalls(const DeviceDispatch& dispatch) : vk(dispatch) {}
    virtual ~FenceCalls() = default;

    // There is at least one batch.
    virtual VkResult submit(VkQueue queue, std::span<const VkSubmitInfo> batches, VkFence fence) const {
        return vk.QueueSubmit(queue, static_cast<uint32_t>(batches.size()), batches.data(), fence);
    }
    virtual VkResult wait_for_any(std::span<const VkFence> fences, uint64_t timeout) const {
        const VkBool32 all = fences.size() == 1 ? VK_TRUE : VK_FALSE;  // Some drivers spin in a wait for any.
        return vk.WaitForFences(vk.device, static_cast<uint32_t>(fences.size()), fences.data(), all, timeout);
    }

protected:
    const DeviceDispatch& vk;
};

// For DeviceTraits::unreliable_fences.
class OldLavapipeFenceCalls final : public FenceCalls {
public:
    using FenceCalls::FenceCalls;

    VkResult submit(VkQueue queue, std::span<const VkSubmitInfo> batches, VkFence fence) const override;
    VkResult wait_for_any(std::span<const VkFence> fences, uint64_t timeout) const override;
};

}  // namespace signalbox
