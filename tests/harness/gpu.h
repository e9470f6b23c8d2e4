#pragma once

#include <compare>
#include <map>
#include <memory>

#include "harness/instance.h"
#include "harness/queue.h"
#include "harness/swapchain.h"

namespace signalbox::test {

/// Entry points that have a core and an extension's name, under whichever the device has; null if it has neither.
struct Functions {
    PFN_vkWaitSemaphores wait_semaphores;
    PFN_vkSignalSemaphore signal_semaphore;
    PFN_vkGetSemaphoreCounterValue get_semaphore_counter_value;
    PFN_vkQueueSubmit2 queue_submit2;
    PFN_vkCmdSetEvent2 cmd_set_event2;
    PFN_vkCmdResetEvent2 cmd_reset_event2;
    PFN_vkCmdWaitEvents2 cmd_wait_events2;
    PFN_vkCmdWriteTimestamp2 cmd_write_timestamp2;
    PFN_vkResetQueryPool reset_query_pool;
};

/// A handle of any type. On 32 bits some are pointers and the others are numbers.
struct AnyHandle {
    AnyHandle(const void* handle) : bits(reinterpret_cast<uintptr_t>(handle)) {}
    AnyHandle(uint64_t handle) : bits(handle) {}
    template <class Handle>
    AnyHandle(const Object<Handle>& object) : AnyHandle(object.handle()) {}
    auto operator<=>(const AnyHandle&) const = default;

    uint64_t bits;
};

/// A device with all of its queues. At its end it idles, destroys what is left, and fails the test on any message not
/// taken. Objects may be made and used from any thread.
class Gpu {
public:
    /// With the layer's default: native timelines where the driver has them.
    explicit Gpu(Options options = {});
    /// A further device on an instance.
    explicit Gpu(std::shared_ptr<Instance> instance);
    static Gpu native(Options options = {});
    static Gpu emulated(Options options = {});
    /// On the simulated driver, whose timelines are always emulated.
    static Gpu simulated(Options options = {});
    ~Gpu();
    Gpu(const Gpu&) = delete;
    Gpu& operator=(const Gpu&) = delete;

    Gpu another_device() const { return Gpu(instance_); }

    Instance& instance() const { return *instance_; }
    VkPhysicalDevice physical_device() const { return instance_->physical_device(); }
    VkDevice device() const { return device_; }
    Messages& messages() const { return instance_->messages(); }
    sim::Driver& sim() const { return instance_->sim(); }
    const Functions& vk() const { return functions_; }
    template <class Function = PFN_vkVoidFunction>
    Function proc(const char* name) const {
        return reinterpret_cast<Function>(vkGetDeviceProcAddr(device_, name));
    }

    /// Queues are numbered through all families, and named "q0", "q1" and so on.
    const Queue& queue(size_t index = 0) const { return queues_.at(index); }
    const std::vector<Queue>& queues() const { return queues_; }
    /// Whether queue 0 can take batches this way.
    bool supports(Entry entry) const;

    Semaphore timeline(const std::string& name = "", uint64_t initial_value = 0, const void* next = nullptr);
    Semaphore binary(const std::string& name = "", const void* next = nullptr);
    Fence fence(const std::string& name = "", VkFenceCreateFlags flags = 0, const void* next = nullptr);
    Swapchain swapchain(const SwapchainOptions& options = {}) { return Swapchain(*this, options); }
    VkResult name(VkObjectType type, AnyHandle handle, const std::string& name) const;

    VkResult wait_all(const std::vector<Point>& points, uint64_t timeout = patience_ns) const;
    VkResult wait_any(const std::vector<Point>& points, uint64_t timeout = patience_ns) const;
    VkResult wait_all_fences(const std::vector<VkFence>& fences, uint64_t timeout = patience_ns) const;
    VkResult wait_any_fence(const std::vector<VkFence>& fences, uint64_t timeout = patience_ns) const;
    VkResult wait_idle() const { return vkDeviceWaitIdle(device_); }

    // Command buffers may be pending many times at once. Their writes are visible to the host when they finish.
    VkCommandBuffer record(const std::function<void(VkCommandBuffer)>& body, uint32_t family = 0,
                           VkCommandPoolCreateFlags flags = 0);
    /// A command buffer with no effect.
    VkCommandBuffer work(uint32_t family = 0);
    Buffer buffer(uint32_t words = 256);
    VkCommandBuffer fill(const Buffer& buffer, uint32_t value, uint32_t family = 0);
    VkCommandBuffer copy(const Buffer& from, const Buffer& to, uint32_t family = 0);
    VkEvent event();
    Gate gate();
    VkQueryPool query_pool(uint32_t queries, VkQueryType type = VK_QUERY_TYPE_TIMESTAMP);
    // For tests of a command buffer's life. No lock guards such a pool.
    VkCommandPool command_pool(VkCommandPoolCreateFlags flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
                               uint32_t family = 0);
    CommandBuffer command_buffer(VkCommandPool pool, VkCommandBufferLevel level = VK_COMMAND_BUFFER_LEVEL_PRIMARY);

    /// Has `destroy` run at the end, newest first.
    void own(AnyHandle handle, std::function<void()> destroy);
    /// Destroys an owned object now.
    void destroy(AnyHandle handle);
    /// Gives an object up, to leak it or to destroy it by hand.
    void disown(AnyHandle handle);
    /// Calls vkDestroyDevice now, with no idle and with whatever objects are left.
    void destroy_device();
    /// For a device whose work can never finish: the end skips the idle, and ignores what that draws.
    void abandon() { abandoned_ = true; }

    bool any_timeline(const std::vector<Point>& points) const;

private:
    struct Owned {
        uint64_t age;
        std::function<void()> destroy;
        bool timeline = false;
    };

    void create_device();
    void find_functions();
    Semaphore semaphore(const std::string& name, const void* next);
    VkResult wait(const std::vector<Point>& points, VkSemaphoreWaitFlags flags, uint64_t timeout) const;
    VkCommandPool pool(uint32_t family, VkCommandPoolCreateFlags flags);
    void destroy_owned();

    std::shared_ptr<Instance> instance_;
    VkDevice device_ = VK_NULL_HANDLE;
    Functions functions_{};
    std::vector<Queue> queues_;
    bool abandoned_ = false;

    mutable std::mutex owned_mutex_;
    std::map<AnyHandle, Owned> owned_;
    uint64_t next_age_ = 0;
    std::mutex pools_mutex_;
    std::map<std::pair<uint32_t, VkCommandPoolCreateFlags>, VkCommandPool> pools_;
};

}  // namespace signalbox::test
