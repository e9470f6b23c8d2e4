// Vulkan objects that are destroyed with their scope.
#pragma once

#include "device.h"

namespace signalbox::bench {

template <class Handle, auto destroy>
class Owned {
public:
    template <class Create, class Info>
    Owned(const Device& device, Create create, const Info& info) : device_(device.handle()) {
        check(create(device_, &info, nullptr, &handle_), "Creating an object");
    }
    ~Owned() { destroy(device_, handle_, nullptr); }
    Owned(const Owned&) = delete;
    Owned& operator=(const Owned&) = delete;

    Handle handle() const { return handle_; }

private:
    VkDevice device_;
    Handle handle_ = VK_NULL_HANDLE;
};

// It starts signalled, as a frame's fence does.
struct Fence : Owned<VkFence, vkDestroyFence> {
    explicit Fence(const Device& device)
        : Owned(device, vkCreateFence,
                VkFenceCreateInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, nullptr, VK_FENCE_CREATE_SIGNALED_BIT}) {}
};

struct Binary : Owned<VkSemaphore, vkDestroySemaphore> {
    explicit Binary(const Device& device)
        : Owned(device, vkCreateSemaphore, VkSemaphoreCreateInfo{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO}) {}

    Point point() const { return {handle()}; }
};

// A timeline semaphore, and the highest value given out for it.
class Timeline : public Owned<VkSemaphore, vkDestroySemaphore> {
public:
    Timeline() : Timeline(Device::shared()) {}
    explicit Timeline(const Device& device)
        : Owned(device, vkCreateSemaphore, VkSemaphoreCreateInfo{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type}) {}

    Point last() const { return {handle(), value_}; }
    Point next() { return {handle(), ++value_}; }

private:
    static constexpr VkSemaphoreTypeCreateInfo type{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                                    .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    uint64_t value_ = 0;
};

}  // namespace signalbox::bench
