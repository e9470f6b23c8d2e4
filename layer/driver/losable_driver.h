// Lets the layer lose the device on any driver, for on_stall=device_lost and lose_device_after.
//
// A driver's waits cannot be interrupted, so here they are made in slices. The real device lives on, and an
// application that is told of a loss may free what the device is using; so the loss shows only after the queues
// have drained, or have had a second to.
#pragma once

#include <atomic>
#include <mutex>
#include <utility>
#include <vector>

#include "api/device_traits.h"
#include "driver/driver.h"
#include "support/deadline.h"

namespace signalbox {

template <class Base>
class LosableDriver final : public Base {
public:
    template <class... Arguments>
    explicit LosableDriver(const DeviceTraits& traits, Arguments&&... arguments)
        : Base(std::forward<Arguments>(arguments)...),
          traits_(traits),
          queue_locks_(traits.queues.size()),
          last_fences_(traits.queues.size()) {}

    VkResult counter(VkSemaphore semaphore, uint64_t* value) override {
        return unless_lost(Base::counter(semaphore, value));
    }
    VkResult signal(const VkSemaphoreSignalInfo& info) override {
        return losing_ ? VK_SUCCESS : Base::signal(info);  // The call has no code for a lost device.
    }
    VkResult fence_status(VkFence fence) override { return unless_lost(Base::fence_status(fence)); }

    VkResult submit(const Submission& submission) override {
        {
            const std::lock_guard lock(queue_locks_[submission.queue]);
            if (!losing_) return Base::submit(submission);
        }
        return unless_lost(VK_SUCCESS);
    }

    VkResult wait(const WaitCondition& condition, uint64_t timeout) override {
        const auto call = [&](uint64_t slice) { return Base::wait(condition, slice); };
        return block_in(TimedCall(call), timeout);
    }

    VkResult block_in(const TimedCall& call, uint64_t timeout) override {
        const Deadline deadline(timeout);
        VkResult result = VK_TIMEOUT;
        do {
            if (losing_) break;
            // An acquire with no time left answers VK_NOT_READY, which only a timeout of zero may give.
            result = call(timeout == 0 ? 0 : std::clamp<uint64_t>(deadline.remaining_ns(), 1, slice_ns));
        } while (result == VK_TIMEOUT && !deadline.passed());
        return unless_lost(result);
    }

    VkResult wait_queue_idle(uint32_t queue) override {
        if (losing_) return linger();
        VkFence fence = VK_NULL_HANDLE;
        if (drain(queue, fence, [&] { return losing_.load(); })) return unless_lost(locked_idle(queue));
        if (fence) {
            const std::lock_guard lock(unfinished_mutex_);
            unfinished_fences_.push_back(fence);
        }
        return unless_lost(VK_SUCCESS);
    }

    VkResult wait_device_idle() override {
        for (uint32_t queue = 0; queue < queue_locks_.size(); ++queue) {
            if (const VkResult result = wait_queue_idle(queue); result != VK_SUCCESS) return result;
        }
        return VK_SUCCESS;
    }

    void lock_queue(uint32_t queue) override {
        queue_locks_[queue].lock();
        Base::lock_queue(queue);
    }
    void unlock_queue(uint32_t queue) override {
        Base::unlock_queue(queue);
        queue_locks_[queue].unlock();
    }

    void lose(std::span<const UnmetWait> unmet) override {
        const std::lock_guard lock(losing_mutex_);
        if (losing_.exchange(true)) return;
        Base::abandon_waiting_work(unmet);
        drain_briefly();
    }

    // Some drivers block here until the semaphore's work has finished.
    void destroy_semaphore(VkSemaphore semaphore, const VkAllocationCallbacks* allocator) override {
        if (!stuck_ || allocator) return Base::destroy_semaphore(semaphore, allocator);
        const std::lock_guard lock(unfinished_mutex_);
        undestroyed_semaphores_.push_back(semaphore);
    }

    bool is_stuck() override {
        if (stuck_) linger();
        return stuck_;
    }

    void shut_down() override {
        for (VkSemaphore semaphore : undestroyed_semaphores_) Base::destroy_semaphore(semaphore, nullptr);
        for (VkFence fence : last_fences_) {
            if (fence) unfinished_fences_.push_back(fence);
        }
        if (!unfinished_fences_.empty()) Base::wait_device_idle();
        for (VkFence fence : unfinished_fences_) Base::destroy_fence(fence, nullptr);
        Base::shut_down();
    }

private:
    static constexpr uint64_t slice_ns = 50 * millisecond_ns;

    VkResult unless_lost(VkResult result) {
        if (!losing_) return result;
        const std::lock_guard drained(losing_mutex_);
        return VK_ERROR_DEVICE_LOST;
    }

    // An idle after the loss is the cue to free everything, so work that outlasted the loss gets another second.
    VkResult linger() {
        const std::lock_guard lock(losing_mutex_);
        drain_briefly();
        return VK_ERROR_DEVICE_LOST;
    }

    void drain_briefly() {
        const Deadline deadline(second_ns);
        bool drained = true;
        for (uint32_t queue = 0; queue < queue_locks_.size(); ++queue)
            drained &= drain(queue, last_fences_[queue], [&] { return deadline.passed(); });
        stuck_ = !drained;
    }

    // Where other threads may submit meanwhile, the idle could come to wait for one that the lock keeps out.
    VkResult locked_idle(uint32_t queue) {
        std::unique_lock lock(queue_locks_[queue], std::defer_lock);
        if (!is_internally_synchronized(traits_.queues[queue])) lock.lock();
        return Base::wait_queue_idle(queue);
    }

    VkResult submit_new_fence(uint32_t queue, VkFence& fence) {
        VkFence created = VK_NULL_HANDLE;
        if (const VkResult result = Base::create_fence({VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, nullptr, &created))
            return result;
        fence = created;
        const VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO};
        const Batch batch{.info = &info, .readable = true};
        return Base::submit({Call::submit, queue, {&batch, 1}, &info, {&fence, 1}});
    }

    // Waits for a queue's work through `fence`, which it submits if it is null. False if `give_up` came true first,
    // and the fence is then the caller's.
    template <class GiveUp>
    bool drain(uint32_t queue, VkFence& fence, GiveUp give_up) noexcept try {
        std::unique_lock lock(queue_locks_[queue], std::defer_lock);
        while (!lock.try_lock_until(std::chrono::system_clock::now() + std::chrono::nanoseconds(slice_ns))) {
            if (give_up()) return false;
        }
        if (give_up()) return false;
        VkResult result = fence ? VK_SUCCESS : submit_new_fence(queue, fence);
        lock.unlock();

        if (result == VK_SUCCESS) result = VK_TIMEOUT;
        while (result == VK_TIMEOUT && !give_up()) result = Base::wait({.count = 1, .fences = &fence}, slice_ns);
        if (result == VK_TIMEOUT) return false;
        if (fence) Base::destroy_fence(std::exchange(fence, VK_NULL_HANDLE), nullptr);
        return true;
    } catch (const std::bad_alloc&) {
        return true;  // The driver's own idle does the waiting.
    }

    const DeviceTraits& traits_;
    std::vector<std::timed_mutex> queue_locks_;
    std::atomic<bool> losing_{false};
    std::atomic<bool> stuck_{false};  // The real queues did not drain after the loss.
    std::mutex losing_mutex_;         // Held until the loss may show.
    // By queue, under that mutex. A queue gets no work after the loss, so one fence serves every later drain. An
    // earlier one would not: the emulation drops it with the held work.
    std::vector<VkFence> last_fences_;
    std::mutex unfinished_mutex_;
    std::vector<VkFence> unfinished_fences_;
    std::vector<VkSemaphore> undestroyed_semaphores_;
};

}  // namespace signalbox
