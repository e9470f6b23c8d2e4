#include "emulation/recycler.h"

#include <memory>

namespace signalbox::emulation {
namespace {

// Objects beyond this are destroyed when given back, so a burst of work leaves nothing behind.
constexpr size_t most_kept = 256;

bool keep(std::vector<VkFence>& kept, VkFence fence) noexcept {
    if (kept.size() >= most_kept || kept.size() == kept.capacity()) return false;
    kept.push_back(fence);
    return true;
}

}  // namespace

VkResult Recycler::reserve_fences(size_t count) {
    if (ready_fences_.size() >= count) return VK_SUCCESS;
    signalled_fences_.reserve(most_kept);
    ready_fences_.reserve(count + most_kept);
    if (!signalled_fences_.empty()) {
        const auto signalled = static_cast<uint32_t>(signalled_fences_.size());
        if (const VkResult result = vk_.ResetFences(vk_.device, signalled, signalled_fences_.data())) return result;
        ready_fences_.insert(ready_fences_.end(), signalled_fences_.begin(), signalled_fences_.end());
        signalled_fences_.clear();
    }
    while (ready_fences_.size() < count) {
        const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
        VkFence fence = VK_NULL_HANDLE;
        if (const VkResult result = vk_.CreateFence(vk_.device, &info, allocator_, &fence)) return result;
        ready_fences_.push_back(fence);
    }
    return VK_SUCCESS;
}

VkResult Recycler::take_fence(VkFence& fence) {
    if (const VkResult result = reserve_fences(1)) return result;
    fence = ready_fences_.back();
    ready_fences_.pop_back();
    return VK_SUCCESS;
}

void Recycler::give_back_fence(VkFence fence, bool signalled) noexcept {
    status_habit_.forget({&fence, 1});
    if (!keep(signalled ? signalled_fences_ : ready_fences_, fence)) vk_.DestroyFence(vk_.device, fence, allocator_);
}

VkResult Recycler::take_relays(size_t count, Relays& relays) {
    while (relays_.size() < count) {
        auto relay = std::make_unique<Relays::Relay>();
        const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};
        if (const VkResult result = vk_.CreateSemaphore(vk_.device, &info, allocator_, &relay->semaphore))
            return result;
        relays_.push(relay.release());
    }
    for (size_t i = 0; i < count; ++i) relays.push(relays_.pop());
    return VK_SUCCESS;
}

void Recycler::give_back_relays(Relays& unsignalled) noexcept {
    relays_.take_all(unsignalled);
    keep_relays(most_kept);
}

void Recycler::keep_relays(size_t most) noexcept {
    while (relays_.size() > most) {
        const std::unique_ptr<Relays::Relay> relay(relays_.pop());
        vk_.DestroySemaphore(vk_.device, relay->semaphore, allocator_);
    }
}

void Recycler::destroy_all() noexcept {
    for (std::vector<VkFence>* fences : {&ready_fences_, &signalled_fences_}) {
        for (VkFence fence : *fences) vk_.DestroyFence(vk_.device, fence, allocator_);
        fences->clear();
    }
    keep_relays(0);
}

}  // namespace signalbox::emulation
