// The fences and binary semaphores that the emulation makes for itself.
#pragma once

#include <utility>
#include <vector>

#include "driver/dispatch.h"
#include "driver/status_habit.h"

namespace signalbox::emulation {

// A *relay* is a binary semaphore of the layer's that passes a timeline signal from one queue to another. Relays move
// from one of these lists to another, which cannot fail.
class Relays {
public:
    struct Relay {
        VkSemaphore semaphore;
        Relay* next;
    };

    bool empty() const { return size_ == 0; }
    size_t size() const { return size_; }
    const Relay* first() const { return first_; }

    void push(Relay* relay) {
        relay->next = std::exchange(first_, relay);
        ++size_;
    }
    Relay* pop() {
        --size_;
        return std::exchange(first_, first_->next);
    }
    void take_all(Relays& other) {
        while (!other.empty()) push(other.pop());
    }

private:
    Relay* first_ = nullptr;
    size_t size_ = 0;
};

// Giving back never fails.
class Recycler {
public:
    Recycler(const DeviceDispatch& vk, const VkAllocationCallbacks* allocator, StatusHabit& status_habit)
        : vk_(vk), allocator_(allocator), status_habit_(status_habit) {}

    // Makes `count` unsignalled fences ready, so that taking them cannot fail.
    VkResult reserve_fences(size_t count);
    VkResult take_fence(VkFence& fence);
    void give_back_fence(VkFence fence, bool signalled) noexcept;

    // Adds `count` unsignalled relays to the list, or none if it fails.
    VkResult take_relays(size_t count, Relays& relays);
    void give_back_relays(Relays& unsignalled) noexcept;

    // Signalled relays may be given back just before this.
    void destroy_all() noexcept;

private:
    void keep_relays(size_t most) noexcept;

    const DeviceDispatch& vk_;
    const VkAllocationCallbacks* allocator_;
    StatusHabit& status_habit_;
    std::vector<VkFence> ready_fences_;
    std::vector<VkFence> signalled_fences_;
    Relays relays_;
};

}  // namespace signalbox::emulation
