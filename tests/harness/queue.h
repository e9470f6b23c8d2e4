#pragma once

#include "harness/objects.h"

namespace signalbox::test {

struct Batch {
    std::vector<Point> wait;
    std::vector<VkCommandBuffer> commands;
    std::vector<Point> signal;
    VkFence fence = VK_NULL_HANDLE;  ///< The call's fence, when this is its only batch.
    const void* next = nullptr;
    std::vector<VkSparseBufferMemoryBindInfo> binds;  ///< For bind_sparse.
};

struct Present {
    std::vector<VkSemaphore> wait;
    VkSwapchainKHR swapchain = VK_NULL_HANDLE;
    uint32_t image = 0;
    VkFence fence = VK_NULL_HANDLE;  ///< A present fence.
    const void* next = nullptr;
    uint64_t id = 0;  ///< Given in a VkPresentId2KHR under Options::present_wait2, otherwise in a VkPresentIdKHR.
};

/// The call that carries a batch.
enum class Entry { submit, submit2, bind_sparse };

std::ostream& operator<<(std::ostream& stream, Entry entry);

/// A call's arrays are freed when it returns, so a layer that keeps a pointer into them is caught.
class Queue : public Object<VkQueue> {
public:
    Queue(Gpu& gpu, VkQueue queue, uint32_t family, VkQueueFlags flags)
        : Object(gpu, queue), family_(family), flags_(flags) {}

    VkResult submit(const Batch& batch) const { return send(Entry::submit, batch); }
    VkResult submit2(const Batch& batch) const { return send(Entry::submit2, batch); }
    VkResult bind_sparse(const Batch& batch) const { return send(Entry::bind_sparse, batch); }
    VkResult send(Entry entry, const Batch& batch) const { return send_all(entry, {batch}, batch.fence); }
    /// One call with any number of batches.
    VkResult send_all(Entry entry, const std::vector<Batch>& batches, VkFence fence = VK_NULL_HANDLE) const;
    VkResult present(const Present& present) const;
    VkResult wait_idle() const { return vkQueueWaitIdle(handle_); }

    uint32_t family() const { return family_; }
    VkQueueFlags flags() const { return flags_; }

private:
    uint32_t family_;
    VkQueueFlags flags_;
};

}  // namespace signalbox::test
