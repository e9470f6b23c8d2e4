// Vulkan objects as cheap values that convert to their handles. Their Gpu owns them and destroys those that are left.
#pragma once

#include <vulkan/vulkan.h>

#include <functional>
#include <vector>

#include "harness/messages.h"

namespace signalbox::test {

class Gpu;

/// The default timeout of a wait: a test that would hang gets VK_TIMEOUT instead.
inline constexpr uint64_t patience_ns = std::chrono::nanoseconds(patience).count();
inline constexpr uint64_t forever = UINT64_MAX;
inline constexpr uint64_t millisecond = 1'000'000;

template <class Handle>
class Object {
public:
    Object() = default;
    Object(Gpu& gpu, Handle handle) : gpu_(&gpu), handle_(handle) {}

    Handle handle() const { return handle_; }
    operator Handle() const { return handle_; }

protected:
    Gpu* gpu_ = nullptr;
    Handle handle_ = VK_NULL_HANDLE;
};

class Semaphore : public Object<VkSemaphore> {
public:
    using Object::Object;

    VkResult signal(uint64_t value) const;
    VkResult wait(uint64_t value, uint64_t timeout = patience_ns) const;
    VkResult query(uint64_t& value) const;
    /// The counter. Throws if the query fails.
    uint64_t value() const;
    /// With Messages::reject_calls, a destruction that draws an error leaves the object alive.
    void destroy() const;
};

class Fence : public Object<VkFence> {
public:
    using Object::Object;

    VkResult status() const;
    VkResult wait(uint64_t timeout = patience_ns) const;
    VkResult reset() const;
    void destroy() const;
};

/// It goes with its pool.
class CommandBuffer : public Object<VkCommandBuffer> {
public:
    CommandBuffer(Gpu& gpu, VkCommandBuffer handle, VkCommandPool pool) : Object(gpu, handle), pool_(pool) {}

    VkResult begin(VkCommandBufferUsageFlags usage = 0) const;
    VkResult end() const { return vkEndCommandBuffer(handle_); }
    /// Begins, runs the body if there is one, and ends. Throws if a call fails.
    const CommandBuffer& record(const std::function<void(VkCommandBuffer)>& body = {},
                                VkCommandBufferUsageFlags usage = 0) const;
    void execute(VkCommandBuffer secondary) const { vkCmdExecuteCommands(handle_, 1, &secondary); }
    VkResult reset() const { return vkResetCommandBuffer(handle_, 0); }
    void free() const;

private:
    VkCommandPool pool_;
};

/// A wait or a signal. A binary semaphore needs no value.
struct Point {
    Point(VkSemaphore semaphore, uint64_t value = 0, VkPipelineStageFlags2 stages = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT)
        : semaphore(semaphore), value(value), stages(stages) {}
    Point(const Semaphore& semaphore) : Point(semaphore.handle()) {}

    VkSemaphore semaphore;
    uint64_t value;
    VkPipelineStageFlags2 stages;
};

/// One 32-bit word after another, in memory that the host sees.
struct Buffer {
    VkBuffer handle;
    uint32_t* words;
    uint32_t size;

    std::vector<uint32_t> read() const { return {words, words + size}; }
    /// Whether every word has this value.
    bool holds(uint32_t value) const { return read() == std::vector<uint32_t>(size, value); }
};

/// Work that stays pending until the test opens it. Not for lavapipe 20.3.
struct Gate {
    VkCommandBuffer commands;
    VkDevice device;
    VkEvent event;

    void open() const { vkSetEvent(device, event); }
    operator VkCommandBuffer() const { return commands; }
};

}  // namespace signalbox::test
