// Timeline semaphores on a driver that has only binary semaphores and fences.
//
// Each timeline has a real binary semaphore as its handle, which the driver never waits on or signals. Names, tags,
// private data and any call that the layer does not hook therefore just work.
#pragma once

#include <optional>

#include "driver/driver.h"
#include "emulation/wait_engine.h"

namespace signalbox::emulation {

class EmulatedDriver : public Driver {
public:
    EmulatedDriver(const DeviceDispatch& vk, const DeviceTraits& traits, Reporter& reporter,
                   std::optional<uint64_t> shake_seed);

    VkResult start() override { return completion_.create_probe(); }

    VkResult create_semaphore(const VkSemaphoreCreateInfo& info, const VkAllocationCallbacks* allocator,
                              VkSemaphore* semaphore) override;
    void destroy_semaphore(VkSemaphore semaphore, const VkAllocationCallbacks* allocator) override;
    VkResult counter(VkSemaphore semaphore, uint64_t* value) override;
    VkResult signal(const VkSemaphoreSignalInfo& info) override;
    VkResult export_semaphore(const VkSemaphoreGetFdInfoKHR& info, int* fd) override;
    VkResult import_semaphore(const VkImportSemaphoreFdInfoKHR& info) override;

    VkResult create_fence(const VkFenceCreateInfo& info, const VkAllocationCallbacks* allocator,
                          VkFence* fence) override;
    void adopt_event_fence(VkFence fence) override;
    void destroy_fence(VkFence fence, const VkAllocationCallbacks* allocator) override;
    VkResult reset_fences(std::span<const VkFence> fences) override;
    VkResult fence_status(VkFence fence) override;
    VkResult export_fence(const VkFenceGetFdInfoKHR& info, int* fd) override;
    VkResult import_fence(const VkImportFenceFdInfoKHR& info) override;

    VkResult submit(const Submission& submission) override;
    VkResult wait(const WaitCondition& condition, uint64_t timeout) override;
    VkResult wait_queue_idle(uint32_t queue) override;
    VkResult wait_device_idle() override;
    VkResult block_in(const TimedCall& call, uint64_t timeout) override;
    void note_acquired(const Acquisition& acquisition) override;

    void lock_queue(uint32_t queue) override;
    void unlock_queue(uint32_t queue) override;
    void shut_down() override;

protected:
    void abandon_waiting_work(std::span<const UnmetWait> unmet);

private:
    Semaphore* find_timeline(VkSemaphore handle) const;
    void add_fence(VkFence handle, Fence::Status status, bool shared);
    void take_back(Lock& lock, Fence& fence);
    VkResult poll_counter(Semaphore& timeline, uint64_t* value);
    void announce_signal(Semaphore& timeline, uint64_t value);

    State state_;
    Completion completion_;
    Scheduler scheduler_;
    WaitEngine wait_engine_;
};

}  // namespace signalbox::emulation
