#include "driver/fence_follower.h"

#include <algorithm>

#include "driver/status_habit.h"
#include "os/threads.h"

namespace signalbox {

void FenceFollower::add(VkFence fence, std::optional<uint32_t> queue, VkResult status) noexcept {
    if (!thread_.start_once()) return;
    try {
        Ring<Use>& uses = pending_[queue];
        uses.reserve(uses.size() + 1);
        statuses_[fence] = {++last_ticket_, status};
        uses.push_back({fence, last_ticket_});
    } catch (const std::bad_alloc&) {
        return;  // Its status stays unknown.
    }
    in_use_ = true;
    thread_.changed.notify_all();
}

void FenceFollower::follow(VkFence fence, std::optional<uint32_t> queue) noexcept {
    const Lock lock(thread_.mutex);
    add(fence, queue, VK_NOT_READY);
}

VkResult FenceFollower::status(VkFence fence) noexcept {
    const Lock lock(thread_.mutex);
    if (const auto found = statuses_.find(fence); found != statuses_.end()) return found->second.result;
    add(fence, std::nullopt, VK_INCOMPLETE);
    return VK_INCOMPLETE;
}

FenceFollower::Status* FenceFollower::status_of(const Use& use) {
    const auto found = statuses_.find(use.fence);
    return found != statuses_.end() && found->second.ticket == use.ticket ? &found->second : nullptr;
}

void FenceFollower::stop_following(std::span<const VkFence> fences) {
    const Lock lock(thread_.mutex);
    for (VkFence fence : fences) statuses_.erase(fence);
    while (awaited_ && std::ranges::find(fences, awaited_) != fences.end()) thread_.changed.wait(thread_.mutex);
}

// Anything but VK_TIMEOUT means that this use needs no more following.
VkResult FenceFollower::wait_for(Use use, uint64_t timeout) {
    if (!status_of(use)) return VK_SUCCESS;
    awaited_ = use.fence;
    thread_.mutex.unlock();
    const VkResult result = vk_.WaitForFences(vk_.device, 1, &use.fence, VK_TRUE, timeout);
    thread_.mutex.lock();
    awaited_ = VK_NULL_HANDLE;
    thread_.changed.notify_all();

    if (Status* status = status_of(use)) {
        status->result = result == VK_TIMEOUT ? VK_NOT_READY : result;
        // Any other error may pass, so the next reader has the fence followed again.
        if (result < VK_SUCCESS && result != VK_ERROR_DEVICE_LOST) statuses_.erase(use.fence);
    }
    return result;
}

void FenceFollower::advance(Ring<Use>& uses, bool in_order, uint64_t timeout) {
    if (uses.empty()) return;
    if (wait_for(uses.front(), timeout) != VK_TIMEOUT) {
        uses.pop_front();
    } else if (!in_order) {
        uses.push_back(uses.pop_front());
    } else if (uses.size() > 1 && wait_for(uses[1], timeout) == VK_SUCCESS &&
               wait_for(uses.front(), timeout) == VK_TIMEOUT) {
        // An export or another process has reset it, and it must not hide those behind it.
        const Use reset = uses.pop_front();
        if (status_of(reset)) statuses_.erase(reset.fence);
    }
}

void FenceFollower::run() {
    const Lock lock(thread_.mutex);
    while (!thread_.stopping()) {
        size_t candidates = 0;
        for (const auto& [queue, uses] : pending_) candidates += queue && !uses.empty() ? 1 : uses.size();
        if (candidates == 0) {
            thread_.changed.wait(thread_.mutex);
            continue;
        }
        const LeaveToCallDown leave;
        if (!leave) return;
        const uint64_t timeout = StatusHabit::brief_wait_ns * (candidates == 1 ? 10 : 1);
        for (auto& [queue, uses] : pending_) advance(uses, queue.has_value(), timeout);
    }
}

}  // namespace signalbox
