// Timeline semaphores on a driver that has only binary semaphores and fences. This class owns the parts, and hands
// each call to the one that serves it.
#pragma once

#include <optional>

#include "driver/driver.h"
#include "emulation/fence_keeper.h"
#include "emulation/queue_calls.h"
#include "emulation/semaphore_keeper.h"
#include "emulation/wait_engine.h"

namespace signalbox::emulation {

class EmulatedDriver : public Driver {
public:
    EmulatedDriver(const DeviceDispatch& vk, const DeviceTraits& traits, Reporter& reporter,
                   std::unique_ptr<FenceCalls> fence_calls, std::optional<uint64_t> shake_seed);

    VkResult start() override;
    void shut_down() override;
    bool feigns_loss() override {
        const StateLock lock(state_.mutex);
        return state_.loss_grace.has_value();
    }

    VkResult create_semaphore(const VkSemaphoreCreateInfo& info, const VkAllocationCallbacks* allocator,
                              VkSemaphore* semaphore) override {
        return semaphores_.create(info, allocator, semaphore);
    }
    void destroy_semaphore(VkSemaphore semaphore, const VkAllocationCallbacks* allocator) override {
        semaphores_.destroy(semaphore, allocator);
    }
    VkResult counter(VkSemaphore semaphore, uint64_t* value) override { return semaphores_.counter(semaphore, value); }
    VkResult signal(const VkSemaphoreSignalInfo& info) override {
        return semaphores_.signal(info.semaphore, info.value);
    }
    VkResult export_semaphore(const Transfer& transfer) override { return semaphores_.export_payload(transfer); }
    VkResult import_semaphore(const Transfer& transfer) override { return semaphores_.import_payload(transfer); }

    VkResult create_fence(const VkFenceCreateInfo& info, const VkAllocationCallbacks* allocator,
                          VkFence* fence) override {
        return fences_.create(info, allocator, fence);
    }
    void adopt_event_fence(VkFence fence) override { fences_.add(fence, false, true); }
    void destroy_fence(VkFence fence, const VkAllocationCallbacks* allocator) override {
        fences_.destroy(fence, allocator);
    }
    VkResult reset_fences(std::span<const VkFence> fences) override { return fences_.reset(fences); }
    VkResult fence_status(VkFence fence) override { return fences_.status(fence); }
    VkResult peek_fence(VkFence fence, FenceSource source) override { return fences_.status(fence, source); }
    VkResult export_fence(const Transfer& transfer) override { return fences_.export_payload(transfer); }
    VkResult import_fence(const Transfer& transfer) override { return fences_.import_payload(transfer); }
    void note_acquired(const Acquisition& acquisition) override { fences_.note_acquired(acquisition.fence); }

    VkResult submit(const Submission& submission) override {
        return submission.call == Call::present ? queue_calls_.present(submission) : queue_calls_.submit(submission);
    }
    VkResult wait(const WaitCondition& condition, uint64_t timeout) override {
        return wait_engine_.wait(condition, timeout);
    }
    VkResult wait_queue_idle(uint32_t queue) override {
        return queue_calls_.wait_idle({&state_.queues[queue], 1}, false);
    }
    VkResult wait_device_idle() override { return queue_calls_.wait_idle(state_.queues, true); }
    VkResult block_in(const TimedCall& call, uint64_t timeout) override;

    void lock_queue(uint32_t queue) override;
    void unlock_queue(uint32_t queue) override;
    bool is_delaying(uint32_t queue) override;

protected:
    void abandon_waiting_work(std::span<const UnmetWait> unmet);

private:
    State state_;
    Completion completion_;
    std::unique_ptr<Shaker> shaker_;
    Intake intake_;
    Scheduler scheduler_;
    SemaphoreKeeper semaphores_;
    FenceKeeper fences_;
    QueueCalls queue_calls_;
    WaitEngine wait_engine_;
};

}  // namespace signalbox::emulation
