#include "diagnosis/probes.h"

#include <utility>

#include "model/fence.h"
#include "model/semaphore.h"
#include "support/deadline.h"

namespace signalbox::diagnosis {
namespace {

// A frame with fewer submits than this to each fence of its own pays nothing.
constexpr uint32_t calls_to_a_probe = 8;
constexpr size_t most_acquires = 32;
constexpr size_t most_spares = 32;

}  // namespace

Probes::Probes(Driver& driver, const DeviceTraits& traits)
    : driver_(driver),
      stride_(traits.unreliable_fences ? UINT32_MAX : calls_to_a_probe),
      blind_calls_(traits.queues.size()),
      queues_(traits.queues.size()) {
    acquires_.reserve(most_acquires);
    spares_.reserve(most_spares);
}

// False if it is not signalled yet.
bool Probes::recycle(const Probe& probe, FenceSource source) {
    if (driver_.peek_fence(probe.fence, source) != VK_SUCCESS) return false;
    if (spares_.size() < most_spares && driver_.reset_fences({&probe.fence, 1}) == VK_SUCCESS) {
        spares_.push_back(probe.fence);
    } else {
        driver_.destroy_fence(probe.fence, nullptr);
    }
    return true;
}

void Probes::collect(std::optional<uint32_t> queue) {
    if (!queue) {
        std::erase_if(acquires_, [&](const Probe& probe) {
            return mutex_.assume_held(), recycle(probe, FenceSource::presentation);
        });
        return;
    }
    OnQueue& line = queues_[*queue];
    while (!line.probes.empty() && recycle(line.probes.front(), FenceSource::submit))
        line.finished = line.probes.pop_front().number;
}

VkFence Probes::take(std::optional<uint32_t> queue) noexcept try {
    const Lock lock(mutex_);
    collect(queue);
    if (!queue && acquires_.size() >= most_acquires) {
        has_skipped_acquires_ = true;
        return VK_NULL_HANDLE;
    }
    VkFence fence = VK_NULL_HANDLE;
    if (spares_.empty()) {
        const VkResult result = driver_.create_fence({VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, nullptr, &fence);
        return result == VK_SUCCESS ? fence : VK_NULL_HANDLE;
    }
    fence = spares_.back();
    spares_.pop_back();
    return fence;
} catch (const std::bad_alloc&) {
    return VK_NULL_HANDLE;
}

void Probes::settle(std::optional<uint32_t> queue, VkFence fence, uint64_t number) noexcept try {
    const Lock lock(mutex_);
    if (number == 0) return spares_.push_back(fence);
    queue ? queues_[*queue].probes.push_back({fence, number}) : acquires_.push_back({fence, number});
} catch (const std::bad_alloc&) {
    // The fence goes with the device.
}

Probes::Reading Probes::read(uint32_t queue) {
    const Lock lock(mutex_);
    const OnQueue& line = queues_[queue];
    const Probe* pending = line.probes.first_not(
        [&](const Probe& probe) { return driver_.peek_fence(probe.fence, FenceSource::submit) == VK_SUCCESS; });
    Reading reading{line.finished, pending ? pending->number : 0};
    for (size_t i = 0; i < line.probes.size() && &line.probes[i] != pending; ++i)
        reading.finished = line.probes[i].number;
    return reading;
}

bool Probes::shows_pending(const Operation& acquire) {
    const Lock lock(mutex_);
    const auto probe = std::ranges::find(acquires_, acquire.id, &Probe::number);
    return probe != acquires_.end() && driver_.peek_fence(probe->fence, FenceSource::presentation) == VK_NOT_READY;
}

void Probes::shut_down() {
    Lock lock(mutex_);
    std::vector<VkFence> pending;
    for (const Probe& probe : acquires_) pending.push_back(probe.fence);
    for (OnQueue& line : queues_) {
        while (!line.probes.empty()) pending.push_back(line.probes.pop_front().fence);
    }
    acquires_.clear();
    const std::vector<VkFence> spares = std::exchange(spares_, {});
    lock.unlock();
    // What the application has waited for may come a moment before a probe of the same call.
    if (!pending.empty() && driver_.is_stuck()) return;
    if (!pending.empty())
        driver_.wait({.count = static_cast<uint32_t>(pending.size()), .fences = pending.data()}, second_ns / 10);
    pending.insert(pending.end(), spares.begin(), spares.end());
    for (VkFence fence : pending) driver_.destroy_fence(fence, nullptr);
}

}  // namespace signalbox::diagnosis
