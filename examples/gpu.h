// The set-up that the examples share: one device with one queue, and named objects that live as long as it does.
#pragma once

#include <vulkan/vulkan.h>

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "os/system.h"

namespace example {

constexpr uint64_t forever = UINT64_MAX;

// Exit statuses besides 0 and 1.
constexpr int status_device_lost = 3;
constexpr int status_unsupported = 77;

struct Point {
    VkSemaphore semaphore = VK_NULL_HANDLE;
    uint64_t value = 0;  // Ignored for a binary semaphore.
};

struct Batch {
    Point wait;
    VkCommandBuffer commands = VK_NULL_HANDLE;
    Point signal;
    VkFence fence = VK_NULL_HANDLE;
};

struct Buffer {
    VkBuffer handle;
    std::span<uint32_t> words;  // Mapped and coherent.
};

// Throws for anything but VK_SUCCESS; run() catches.
void check(VkResult result, const char* call);

class Gpu {
public:
    explicit Gpu(std::vector<const char*> device_extensions = {});
    ~Gpu();
    Gpu(const Gpu&) = delete;
    Gpu& operator=(const Gpu&) = delete;

    VkInstance instance() const { return instance_; }
    VkDevice device() const { return device_; }
    VkQueue queue() const { return queue_; }

    VkSemaphore timeline(const char* name);
    VkSemaphore semaphore(const char* name, const void* chain = nullptr);  // Binary unless the chain says otherwise.
    VkFence fence(const char* name, VkFenceCreateFlags flags = 0);
    VkEvent event(const char* name);
    Buffer buffer(uint32_t words);
    // The commands are followed by a barrier that shows their transfers to the host.
    VkCommandBuffer record(const std::function<void(VkCommandBuffer)>& commands) const;
    // Puts the commands in a debug label region.
    void label(VkCommandBuffer buffer, const char* name, const std::function<void()>& commands) const;
    // Most handles are pointers on 64 bits, and integers on 32.
    template <class Handle>
    void name(VkObjectType type, Handle handle, const char* name) const {
        name_number(type, reinterpret_cast<uint64_t>(handle), name);
    }
    // Runs before the device is destroyed, latest first.
    void at_exit(std::function<void()> cleanup);

    void submit(const Batch& batch) const;
    void signal(Point point) const;
    VkResult try_wait(Point point, uint64_t timeout) const;
    void wait(Point point) const;
    void wait(VkFence fence) const;

private:
    void name_number(VkObjectType type, uint64_t handle, const char* name) const;
    void create_instance();
    void create_device(std::vector<const char*> extensions);

    VkInstance instance_ = VK_NULL_HANDLE;
    VkPhysicalDevice physical_ = VK_NULL_HANDLE;
    VkDevice device_ = VK_NULL_HANDLE;
    VkQueue queue_ = VK_NULL_HANDLE;
    VkCommandPool pool_ = VK_NULL_HANDLE;
    std::vector<std::function<void()>> cleanups_;
};

// Makes a Gpu, runs the program, and turns a failed call into one line and an exit status.
int run(const std::function<int(Gpu&)>& program, std::vector<const char*> device_extensions = {});

}  // namespace example
