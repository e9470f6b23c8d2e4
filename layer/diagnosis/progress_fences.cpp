#include "diagnosis/progress_fences.h"

#include <utility>

#include "model/fence.h"
#include "model/semaphore.h"
#include "support/deadline.h"

namespace signalbox::diagnosis {
namespace {

// A frame with fewer submits than this to each fence of its own pays nothing.
constexpr uint32_t calls_to_a_fence = 8;
constexpr size_t most_acquires = 32;
constexpr size_t most_unused = 32;

}  // namespace

ProgressFences::ProgressFences(Driver& driver, const DeviceTraits& traits)
    : driver_(driver),
      stride_(traits.unreliable_fences ? UINT32_MAX : calls_to_a_fence),
      blind_calls_(traits.queues.size()),
      queues_(traits.queues.size()) {
    acquires_.reserve(most_acquires);
    unused_.reserve(most_unused);
}

// False if it is not signalled yet.
bool ProgressFences::recycle(const InUse& used, FenceSource source) {
    if (driver_.peek_fence(used.fence, source) != VK_SUCCESS) return false;
    if (unused_.size() < most_unused && driver_.reset_fences({&used.fence, 1}) == VK_SUCCESS) {
        unused_.push_back(used.fence);
    } else {
        driver_.destroy_fence(used.fence, nullptr);
    }
    return true;
}

void ProgressFences::collect(std::optional<uint32_t> queue) {
    if (!queue) {
        std::erase_if(acquires_, [&](const InUse& used) {
            return mutex_.assume_held(), recycle(used, FenceSource::presentation);
        });
        return;
    }
    OnQueue& line = queues_[*queue];
    while (!line.pending.empty() && recycle(line.pending.front(), FenceSource::submit))
        line.finished = line.pending.pop_front().number;
}

VkFence ProgressFences::take(std::optional<uint32_t> queue) noexcept try {
    const Lock lock(mutex_);
    collect(queue);
    if (!queue && acquires_.size() >= most_acquires) {
        has_skipped_acquires_ = true;
        return VK_NULL_HANDLE;
    }
    VkFence fence = VK_NULL_HANDLE;
    if (unused_.empty()) {
        const VkResult result = driver_.create_fence({VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, nullptr, &fence);
        return result == VK_SUCCESS ? fence : VK_NULL_HANDLE;
    }
    fence = unused_.back();
    unused_.pop_back();
    return fence;
} catch (const std::bad_alloc&) {
    return VK_NULL_HANDLE;
}

void ProgressFences::settle(std::optional<uint32_t> queue, VkFence fence, uint64_t number) noexcept try {
    const Lock lock(mutex_);
    if (number == 0) return unused_.push_back(fence);
    queue ? queues_[*queue].pending.push_back({fence, number}) : acquires_.push_back({fence, number});
} catch (const std::bad_alloc&) {
    // The fence goes with the device.
}

ProgressFences::Reading ProgressFences::read(uint32_t queue) {
    const Lock lock(mutex_);
    const OnQueue& line = queues_[queue];
    const InUse* pending = line.pending.first_not(
        [&](const InUse& used) { return driver_.peek_fence(used.fence, FenceSource::submit) == VK_SUCCESS; });
    Reading reading{line.finished, pending ? pending->number : 0};
    for (size_t i = 0; i < line.pending.size() && &line.pending[i] != pending; ++i)
        reading.finished = line.pending[i].number;
    return reading;
}

bool ProgressFences::shows_pending(const Operation& acquire) {
    const Lock lock(mutex_);
    const auto used = std::ranges::find(acquires_, acquire.id, &InUse::number);
    return used != acquires_.end() && driver_.peek_fence(used->fence, FenceSource::presentation) == VK_NOT_READY;
}

void ProgressFences::shut_down() {
    Lock lock(mutex_);
    std::vector<VkFence> pending;
    for (const InUse& used : acquires_) pending.push_back(used.fence);
    for (OnQueue& line : queues_) {
        while (!line.pending.empty()) pending.push_back(line.pending.pop_front().fence);
    }
    acquires_.clear();
    const std::vector<VkFence> unused = std::exchange(unused_, {});
    lock.unlock();
    // What the application has waited for may come a moment before a progress fence of the same call.
    if (!pending.empty() && driver_.is_stuck()) return;
    if (!pending.empty())
        driver_.wait({.count = static_cast<uint32_t>(pending.size()), .fences = pending.data()}, second_ns / 10);
    pending.insert(pending.end(), unused.begin(), unused.end());
    for (VkFence fence : pending) driver_.destroy_fence(fence, nullptr);
}

}  // namespace signalbox::diagnosis
