// The fences and binary semaphores that the emulation makes for itself.
#pragma once

#include <utility>
#include <vector>

#include "driver/dispatch.h"

namespace signalbox::emulation {

// Binary semaphores of the layer's. They move from list to list, which cannot fail.
class Edges {
public:
    struct Edge {
        VkSemaphore semaphore;
        Edge* next;
    };

    bool empty() const { return size_ == 0; }
    size_t size() const { return size_; }
    const Edge* first() const { return first_; }

    void push(Edge* edge) {
        edge->next = std::exchange(first_, edge);
        ++size_;
    }
    Edge* pop() {
        --size_;
        return std::exchange(first_, first_->next);
    }
    void take_all(Edges& other) {
        while (!other.empty()) push(other.pop());
    }

private:
    Edge* first_ = nullptr;
    size_t size_ = 0;
};

// Giving back never fails.
class Recycler {
public:
    Recycler(const DeviceDispatch& vk, const VkAllocationCallbacks* allocator) : vk_(vk), allocator_(allocator) {}

    // Makes `count` unsignalled fences ready, so that taking them cannot fail.
    VkResult reserve_fences(size_t count);
    VkResult take_fence(VkFence& fence);
    void give_back_fence(VkFence fence, bool signalled) noexcept;

    // Adds `count` unsignalled edges to the list, or none if it fails.
    VkResult take_edges(size_t count, Edges& edges);
    void give_back_edges(Edges& unsignalled) noexcept;

    // Signalled edges may be given back just before this.
    void destroy_all() noexcept;

private:
    void keep_edges(size_t most) noexcept;

    const DeviceDispatch& vk_;
    const VkAllocationCallbacks* allocator_;
    std::vector<VkFence> ready_fences_;
    std::vector<VkFence> signalled_fences_;
    Edges edges_;
};

}  // namespace signalbox::emulation
