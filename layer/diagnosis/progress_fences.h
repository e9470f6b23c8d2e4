// Progress fences are the layer's own, for work whose end nothing else would show. Without them a long queue looks like
// a stuck one, and an image that never comes like a batch that never ends.
//
// It takes its own lock, after the model's. A progress fence that cannot be had is done without.
#pragma once

#include <optional>
#include <vector>

#include "driver/driver.h"
#include "model/queue.h"
#include "support/mutex.h"
#include "support/ring.h"

namespace signalbox::diagnosis {

class ProgressFences {
public:
    // Lends a fence to one call, and takes it back unless that call is said to have succeeded.
    class Loan {
    public:
        Loan(ProgressFences* progress_fences, std::optional<uint32_t> queue) noexcept
            : owner_(progress_fences),
              queue_(queue),
              fence_(progress_fences ? progress_fences->take(queue) : VK_NULL_HANDLE) {}
        Loan(const Loan&) = delete;
        Loan& operator=(const Loan&) = delete;
        ~Loan() {
            if (fence_) owner_->settle(queue_, fence_, number_);
        }

        const VkFence& fence() const { return fence_; }
        // A submit's number on its queue, or an acquire's ID.
        void went_with(uint64_t number) { number_ = number; }

    private:
        ProgressFences* owner_;
        std::optional<uint32_t> queue_;  // None for an acquire.
        VkFence fence_;
        uint64_t number_ = 0;
    };

    struct Reading {
        uint64_t finished = 0;  // Submit numbers; zero where no progress fence tells.
        uint64_t unfinished = 0;
    };

    ProgressFences(Driver& driver, const DeviceTraits& traits);

    // Counts the calls of a queue that have commands and show nothing of their end. Under the model's lock.
    bool is_due_for(const Submission& submission, const Operation& last) {
        uint32_t& blind = blind_calls_[submission.queue];
        if (submission.call == Call::present) return false;
        if (!submission.fences.empty() || std::ranges::any_of(last.signals, &Use::timeline)) {
            blind = 0;
        } else if (!last.command_buffers.empty() && ++blind == stride_) {
            blind = 0;
            return true;
        }
        return false;
    }

    Reading read(uint32_t queue);
    bool shows_pending(const Operation& acquire);
    // So many acquires were pending at once that some got no fence.
    bool has_skipped_acquires() const { return has_skipped_acquires_; }

    // Destroys the fences, just before the driver shuts down.
    void shut_down();

private:
    struct InUse {
        VkFence fence = VK_NULL_HANDLE;
        uint64_t number = 0;
    };
    struct OnQueue {
        uint64_t finished = 0;
        Ring<InUse> pending;
    };

    VkFence take(std::optional<uint32_t> queue) noexcept;
    void settle(std::optional<uint32_t> queue, VkFence fence, uint64_t number) noexcept;
    bool recycle(const InUse& probe, FenceSource source) SIGNALBOX_REQUIRES(mutex_);
    void collect(std::optional<uint32_t> queue) SIGNALBOX_REQUIRES(mutex_);

    Driver& driver_;
    const uint32_t stride_;
    std::vector<uint32_t> blind_calls_;  // For each queue, under the model's lock.
    std::atomic<bool> has_skipped_acquires_{false};
    Mutex mutex_;
    std::vector<OnQueue> queues_ SIGNALBOX_GUARDED_BY(mutex_);
    std::vector<InUse> acquires_ SIGNALBOX_GUARDED_BY(mutex_);
    std::vector<VkFence> unused_ SIGNALBOX_GUARDED_BY(mutex_);
};

}  // namespace signalbox::diagnosis
