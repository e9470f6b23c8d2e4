// Follows fences on a thread of its own, so that their status can be read without asking the driver. It is for
// drivers whose status queries block, and costs nothing on others: the thread starts with the first fence.
#pragma once

#include <atomic>
#include <map>
#include <optional>
#include <span>
#include <unordered_map>

#include "driver/dispatch.h"
#include "driver/helper_thread.h"
#include "support/ring.h"

namespace signalbox {

class FenceFollower {
public:
    explicit FenceFollower(const DeviceDispatch& vk) : vk_(vk) {}

    // For a fence that has just been submitted. Those of one queue signal in order, so only the oldest is waited for.
    void follow(VkFence fence, std::optional<uint32_t> queue) noexcept;
    // What the thread last saw. VK_INCOMPLETE if it has not looked yet; the fence is then followed from now on.
    VkResult status(VkFence fence) noexcept;
    // Call this before resetting, replacing or destroying fences.
    void forget(std::span<const VkFence> fences) {
        if (in_use_) stop_following(fences);
    }
    void stop() { thread_.stop(); }

private:
    // One use of a fence. The ticket tells it from a later use of the same handle.
    struct Use {
        VkFence fence = VK_NULL_HANDLE;
        uint64_t ticket = 0;
    };
    struct Status {
        uint64_t ticket;
        VkResult result;
    };

    void add(VkFence fence, std::optional<uint32_t> queue, VkResult status) noexcept SIGNALBOX_REQUIRES(thread_.mutex);
    Status* status_of(const Use& use) SIGNALBOX_REQUIRES(thread_.mutex);
    void stop_following(std::span<const VkFence> fences);
    VkResult wait_for(Use use, uint64_t timeout) SIGNALBOX_REQUIRES(thread_.mutex);
    void advance(Ring<Use>& uses, bool in_order, uint64_t timeout) SIGNALBOX_REQUIRES(thread_.mutex);
    void run();

    const DeviceDispatch& vk_;
    std::atomic<bool> in_use_{false};

    HelperThread thread_{"signalbox-peek", [this] { run(); }};
    std::unordered_map<VkFence, Status> statuses_ SIGNALBOX_GUARDED_BY(thread_.mutex);
    // The unsignalled uses, by queue. Those with no queue signal in any order, and take turns.
    std::map<std::optional<uint32_t>, Ring<Use>> pending_ SIGNALBOX_GUARDED_BY(thread_.mutex);
    uint64_t last_ticket_ SIGNALBOX_GUARDED_BY(thread_.mutex) = 0;
    VkFence awaited_ SIGNALBOX_GUARDED_BY(thread_.mutex) = VK_NULL_HANDLE;  // The thread is in the driver with it.
};

}  // namespace signalbox
