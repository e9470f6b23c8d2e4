// Where a call goes once the rules have seen it: straight to the next layer, or through the emulation.
#pragma once

#include <vulkan/vulkan_core.h>

#include <span>

#include "api/calls.h"
#include "api/device_traits.h"
#include "api/transfer.h"

namespace signalbox {

// Whether several threads may be in calls on the queue at once, by VK_KHR_internally_synchronized_queues.
inline bool is_internally_synchronized(const QueueTraits& queue) {
    constexpr VkDeviceQueueCreateFlags bit = 0x4;  // Debian 12's headers lack it.
    return (queue.flags & bit) != 0;
}

// A timeline value that submitted work waits for, and that nothing will signal.
struct UnmetWait {
    VkSemaphore semaphore;
    uint64_t reachable;  // The value that the timeline will reach with no further signal.
    uint64_t value;
};

// What is to signal a fence: a submit or a sparse bind, or else an acquire or a present.
enum class FenceSource { submit, presentation };

// A call that blocks in the driver for at most the given time, such as an acquire.
class TimedCall {
public:
    template <class Function>
    explicit TimedCall(const Function& function)
        : function_(&function), invoke_([](const void* erased, uint64_t timeout) {
              return (*static_cast<const Function*>(erased))(timeout);
          }) {}

    VkResult operator()(uint64_t timeout) const { return invoke_(function_, timeout); }

private:
    const void* function_;
    VkResult (*invoke_)(const void*, uint64_t);
};

// A method may throw std::bad_alloc, and has then changed nothing. Waits and queries never do.
class Driver {
public:
    virtual ~Driver() = default;

    // Creates the layer's own objects. shut_down() follows whatever the result.
    virtual VkResult start() { return VK_SUCCESS; }

    virtual VkResult create_semaphore(const VkSemaphoreCreateInfo& info, const VkAllocationCallbacks* allocator,
                                      VkSemaphore* semaphore) = 0;
    virtual void destroy_semaphore(VkSemaphore semaphore, const VkAllocationCallbacks* allocator) = 0;
    virtual VkResult counter(VkSemaphore semaphore, uint64_t* value) = 0;
    virtual VkResult signal(const VkSemaphoreSignalInfo& info) = 0;
    virtual VkResult export_semaphore(const Transfer& transfer) = 0;
    virtual VkResult import_semaphore(const Transfer& transfer) = 0;

    virtual VkResult create_fence(const VkFenceCreateInfo& info, const VkAllocationCallbacks* allocator,
                                  VkFence* fence) = 0;
    // Takes note of a fence that a display or device event will signal.
    virtual void adopt_event_fence(VkFence /*fence*/) {}
    virtual void destroy_fence(VkFence fence, const VkAllocationCallbacks* allocator) = 0;
    virtual VkResult reset_fences(std::span<const VkFence> fences) = 0;
    // The application's own question, which blocks on some drivers.
    virtual VkResult fence_status(VkFence fence) = 0;
    // The layer's question about a fence that is in use. It does not block, so a lock may be held. Where status queries
    // block, the answer may be some milliseconds old, or VK_INCOMPLETE if there is none yet.
    virtual VkResult peek_fence(VkFence fence, FenceSource source) = 0;
    virtual VkResult export_fence(const Transfer& transfer) = 0;
    virtual VkResult import_fence(const Transfer& transfer) = 0;

    virtual VkResult submit(const Submission& submission) = 0;  // Presents too.
    virtual VkResult wait(const WaitCondition& condition, uint64_t timeout) = 0;
    virtual VkResult wait_queue_idle(uint32_t queue) = 0;
    virtual VkResult wait_device_idle() = 0;
    virtual VkResult block_in(const TimedCall& call, uint64_t timeout) { return call(timeout); }
    VkResult acquire(const Acquisition& acquisition, const TimedCall& call, uint64_t timeout) {
        const VkResult result = block_in(call, timeout);
        if (was_acquired(result)) note_acquired(acquisition);
        return result;
    }

    // Call these around every other use of a queue, since the layer may be submitting to it from another thread.
    virtual void lock_queue(uint32_t /*queue*/) {}
    virtual void unlock_queue(uint32_t /*queue*/) {}

    // Makes the device look lost, and ends every blocked call. Only a LosableDriver can. Signalling the values of
    // `unmet`, in order, would let all submitted work run.
    virtual void lose(std::span<const UnmetWait> /*unmet*/) {}

    // True if the layer made the device look lost and the real one has work that does not end.
    virtual bool is_stuck() { return false; }

    // True if a loss is the layer's own, after a submit that it could not make. The real device then lives on.
    virtual bool feigns_loss() { return false; }

    // True while the shake setting keeps a queue's next batch back.
    virtual bool is_delaying(uint32_t /*queue*/) { return false; }

    // Ends the layer's threads and destroys its objects, just before the device goes.
    virtual void shut_down() {}

private:
    virtual void note_acquired(const Acquisition& /*acquisition*/) {}
};

}  // namespace signalbox
