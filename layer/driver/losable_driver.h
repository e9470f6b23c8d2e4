// Lets the layer lose the device on any driver, for on_stall=device_lost and lose_device_after.
//
// A driver's waits cannot be interrupted, so here they are made in slices. The real device lives on, and an
// application that is told of a loss may free what the device is using; so the loss shows only after the queues
// have drained, or have had a second to.
#pragma once

#include <atomic>
#include <utility>
#include <vector>

#include "api/device_traits.h"
#include "driver/driver.h"
#include "driver/queue_turns.h"
#include "driver/status_habit.h"
#include "support/deadline.h"
#include "support/mutex.h"

namespace signalbox {

template <class Base>
class LosableDriver final : public Base {
public:
    template <class... Arguments>
    explicit LosableDriver(const DeviceTraits& traits, Arguments&&... arguments)
        : Base(std::forward<Arguments>(arguments)...),
          traits_(traits),
          turns_(traits.queues.size()),
          last_fences_(traits.queues.size()) {}

    VkResult counter(VkSemaphore semaphore, uint64_t* value) override {
        return unless_lost(Base::counter(semaphore, value));
    }
    VkResult signal(const VkSemaphoreSignalInfo& info) override {
        return losing_ ? VK_SUCCESS : Base::signal(info);  // The call has no code for a lost device.
    }
    VkResult fence_status(VkFence fence) override { return unless_lost(Base::fence_status(fence)); }
    VkResult peek_fence(VkFence fence, FenceSource source) override {
        return unless_lost(Base::peek_fence(fence, source));
    }

    VkResult submit(const Submission& submission) override {
        {
            turns_.take(submission.queue);
            const QueueTurns::Turn turn(turns_, submission.queue);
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
        // The last slice must not be too short. With no time left an acquire answers VK_NOT_READY, which only a timeout
        // of zero may give, and some drivers take less than a millisecond for no limit.
        const uint64_t shortest = std::min(timeout, StatusHabit::brief_wait_ns);
        do {
            if (losing_) break;
            result = call(std::clamp(deadline.remaining_ns(), shortest, slice_ns));
        } while (result == VK_TIMEOUT && !deadline.passed());
        return unless_lost(result);
    }

    VkResult wait_queue_idle(uint32_t queue) override {
        if (losing_) return drain_again();
        VkFence fence = VK_NULL_HANDLE;
        if (drain(queue, fence, [&] { return losing_.load(); })) return unless_lost(idle_in_turn(queue));
        if (fence) {
            const Lock lock(unfinished_mutex_);
            unfinished_fences_.push_back(fence);
        }
        return unless_lost(VK_SUCCESS);
    }

    VkResult wait_device_idle() override {
        for (uint32_t queue = 0; queue < traits_.queues.size(); ++queue) {
            if (const VkResult result = wait_queue_idle(queue); result != VK_SUCCESS) return result;
        }
        return VK_SUCCESS;
    }

    void lock_queue(uint32_t queue) override {
        turns_.take(queue);
        Base::lock_queue(queue);
    }
    void unlock_queue(uint32_t queue) override {
        Base::unlock_queue(queue);
        turns_.end(queue);
    }

    void lose(std::span<const UnmetWait> unmet) override {
        const Lock lock(losing_mutex_);
        if (losing_.exchange(true)) return;
        Base::abandon_waiting_work(unmet);
        drain_briefly();
    }

    // Some drivers block here until the semaphore's work has finished.
    void destroy_semaphore(VkSemaphore semaphore, const VkAllocationCallbacks* allocator) override {
        if (!stuck_ || allocator) return Base::destroy_semaphore(semaphore, allocator);
        const Lock lock(unfinished_mutex_);
        undestroyed_semaphores_.push_back(semaphore);
    }

    bool is_stuck() override {
        if (stuck_) drain_again();
        return stuck_;
    }

    void shut_down() override {
        std::vector<VkSemaphore> semaphores;
        std::vector<VkFence> fences;
        {
            const Lock losing(losing_mutex_);
            const Lock unfinished(unfinished_mutex_);
            semaphores.swap(undestroyed_semaphores_);
            fences.swap(unfinished_fences_);
            for (VkFence fence : last_fences_) {
                if (fence) fences.push_back(fence);
            }
        }
        for (VkSemaphore semaphore : semaphores) Base::destroy_semaphore(semaphore, nullptr);
        if (!fences.empty()) Base::wait_device_idle();
        for (VkFence fence : fences) Base::destroy_fence(fence, nullptr);
        Base::shut_down();
    }

private:
    static constexpr uint64_t slice_ns = 50 * millisecond_ns;

    VkResult unless_lost(VkResult result) {
        if (!losing_) return result;
        const Lock drained(losing_mutex_);
        return VK_ERROR_DEVICE_LOST;
    }

    // After an idle the application frees everything, so work that has outlasted the loss gets another second to end.
    VkResult drain_again() {
        const Lock lock(losing_mutex_);
        drain_briefly();
        return VK_ERROR_DEVICE_LOST;
    }

    void drain_briefly() SIGNALBOX_REQUIRES(losing_mutex_) {
        const Deadline deadline(second_ns);
        bool drained = true;
        for (uint32_t queue = 0; queue < traits_.queues.size(); ++queue)
            drained &= drain(queue, last_fences_[queue], [&] { return deadline.passed(); });
        stuck_ = !drained;
    }

    // On an internally synchronised queue, the idle could come to wait for a submit that its own turn keeps out.
    VkResult idle_in_turn(uint32_t queue) {
        if (is_internally_synchronized(traits_.queues[queue])) return Base::wait_queue_idle(queue);
        turns_.take(queue);
        const QueueTurns::Turn turn(turns_, queue);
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
        while (!turns_.try_to_take(queue, std::chrono::nanoseconds(slice_ns))) {
            if (give_up()) return false;
        }
        VkResult result = VK_SUCCESS;
        {
            const QueueTurns::Turn turn(turns_, queue);
            if (give_up()) return false;
            if (!fence) result = submit_new_fence(queue, fence);
        }

        if (result == VK_SUCCESS) result = VK_TIMEOUT;
        while (result == VK_TIMEOUT && !give_up()) result = Base::wait({.count = 1, .fences = &fence}, slice_ns);
        if (result == VK_TIMEOUT) return false;
        if (fence) Base::destroy_fence(std::exchange(fence, VK_NULL_HANDLE), nullptr);
        return true;
    } catch (const std::bad_alloc&) {
        return true;  // The driver's own idle does the waiting.
    }

    const DeviceTraits& traits_;
    QueueTurns turns_;
    std::atomic<bool> losing_{false};
    std::atomic<bool> stuck_{false};  // The real queues did not drain after the loss.
    Mutex losing_mutex_;              // Locked while the queues drain, so that no call reports the loss sooner.
    // By queue. A queue gets no work after the loss, so one fence serves every later drain. A fence from before the
    // loss would not do, since the emulation drops it with the work that has not reached the driver.
    std::vector<VkFence> last_fences_ SIGNALBOX_GUARDED_BY(losing_mutex_);
    Mutex unfinished_mutex_;
    std::vector<VkFence> unfinished_fences_ SIGNALBOX_GUARDED_BY(unfinished_mutex_);
    std::vector<VkSemaphore> undestroyed_semaphores_ SIGNALBOX_GUARDED_BY(unfinished_mutex_);
};

}  // namespace signalbox
