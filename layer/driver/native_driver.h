// Passes every call to the next layer unchanged.
#pragma once

#include "api/device_traits.h"
#include "driver/dispatch.h"
#include "driver/driver.h"
#include "driver/fence_peeker.h"

namespace signalbox {

class NativeDriver : public Driver {
public:
    NativeDriver(const DeviceDispatch& vk, const DeviceTraits& traits)
        : vk_(vk), traits_(traits), peeker_(vk, traits) {}

    void shut_down() override { peeker_.stop(); }

    VkResult create_semaphore(const VkSemaphoreCreateInfo& info, const VkAllocationCallbacks* allocator,
                              VkSemaphore* semaphore) override {
        return vk_.CreateSemaphore(vk_.device, &info, allocator, semaphore);
    }
    void destroy_semaphore(VkSemaphore semaphore, const VkAllocationCallbacks* allocator) override {
        vk_.DestroySemaphore(vk_.device, semaphore, allocator);
    }
    VkResult counter(VkSemaphore semaphore, uint64_t* value) override {
        // A program can create a timeline without enabling the functions that go with it.
        if (!vk_.GetSemaphoreCounterValue) return VK_ERROR_FEATURE_NOT_PRESENT;
        return vk_.GetSemaphoreCounterValue(vk_.device, semaphore, value);
    }
    VkResult signal(const VkSemaphoreSignalInfo& info) override {
        return vk_.SignalSemaphore ? vk_.SignalSemaphore(vk_.device, &info) : VK_ERROR_FEATURE_NOT_PRESENT;
    }
    VkResult export_semaphore(const Transfer& transfer) override { return vk_.pass_down(transfer); }
    VkResult import_semaphore(const Transfer& transfer) override { return vk_.pass_down(transfer); }

    VkResult create_fence(const VkFenceCreateInfo& info, const VkAllocationCallbacks* allocator,
                          VkFence* fence) override {
        return vk_.CreateFence(vk_.device, &info, allocator, fence);
    }
    void destroy_fence(VkFence fence, const VkAllocationCallbacks* allocator) override {
        peeker_.forget(fence);
        vk_.DestroyFence(vk_.device, fence, allocator);
    }
    VkResult reset_fences(std::span<const VkFence> fences) override {
        peeker_.forget(fences);
        return vk_.ResetFences(vk_.device, static_cast<uint32_t>(fences.size()), fences.data());
    }
    VkResult fence_status(VkFence fence) override { return vk_.GetFenceStatus(vk_.device, fence); }
    VkResult peek_fence(VkFence fence, FenceSource source) override { return peeker_.peek(fence, source); }
    VkResult export_fence(const Transfer& transfer) override { return vk_.pass_down(transfer); }
    VkResult import_fence(const Transfer& transfer) override {
        peeker_.forget(transfer.fence());
        return vk_.pass_down(transfer);
    }

    VkResult submit(const Submission& submission) override;
    VkResult wait(const WaitCondition& condition, uint64_t timeout) override;
    VkResult wait_queue_idle(uint32_t queue) override { return vk_.QueueWaitIdle(traits_.queues[queue].handle); }
    VkResult wait_device_idle() override { return vk_.DeviceWaitIdle(vk_.device); }

protected:
    // Work in a native driver cannot be taken back, so it is let through by signalling what it waits for.
    void abandon_waiting_work(std::span<const UnmetWait> unmet);

private:
    VkResult pass_down(const Submission& submission) const;

    const DeviceDispatch& vk_;
    const DeviceTraits& traits_;
    FencePeeker peeker_;
};

}  // namespace signalbox
