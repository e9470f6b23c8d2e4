// What it costs to keep track of command buffers, objects and queries, on the null driver.
#include <benchmark/benchmark.h>

#include "objects.h"
#include "threads.h"

namespace signalbox::bench {
namespace {

// Aligned, as the next is, so that two threads' workloads share no cache line.
class alignas(64) EmptyRecording {
public:
    explicit EmptyRecording(size_t /*thread*/) {
        const VkCommandBufferAllocateInfo allocation{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                                     .commandPool = pool_.handle(),
                                                     .commandBufferCount = 1};
        check(vkAllocateCommandBuffers(device_.handle(), &allocation, &commands_), "vkAllocateCommandBuffers");
    }

    void step() const {
        static constexpr VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
        check(device_.vk().begin(commands_, &info), "vkBeginCommandBuffer");
        check(device_.vk().end(commands_), "vkEndCommandBuffer");
    }

private:
    const Device& device_ = Device::shared();
    Owned<VkCommandPool, vkDestroyCommandPool> pool_{
        device_, vkCreateCommandPool,
        VkCommandPoolCreateInfo{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT}};
    VkCommandBuffer commands_ = VK_NULL_HANDLE;
};

// An engine calls Vulkan through wrappers, so a layer that records where an object was made has frames to walk.
template <int wrappers>
[[gnu::noinline]] void create_and_destroy_fence(const Device& device) {
    if constexpr (wrappers == 0) {
        const Fence fence(device);
    } else {
        create_and_destroy_fence<wrappers - 1>(device);
    }
    benchmark::ClobberMemory();  // Keeps the call above from becoming a jump.
}

struct alignas(64) ShortLivedFence {
    explicit ShortLivedFence(size_t /*thread*/) {}
    void step() const { create_and_destroy_fence<4>(device); }

    const Device& device = Device::shared();
};

// The time in which each of range(0) threads takes one step.
template <class Workload>
void on_threads(benchmark::State& state) {
    Threads<Workload> threads(state.range(0));
    threads.run(2);
    while (state.KeepRunningBatch(state.max_iterations)) threads.run(state.max_iterations);
}
BENCHMARK(on_threads<EmptyRecording>)->Name("threads/recording")->Arg(1)->Arg(2)->UseRealTime();
BENCHMARK(on_threads<ShortLivedFence>)->Name("threads/objects")->Arg(1)->Arg(2)->UseRealTime();

// The submit of a command buffer that resets range(0) queries, and the wait for it.
void query_reset(benchmark::State& state) {
    const Device& device = Device::shared();
    const auto count = static_cast<uint32_t>(state.range(0));
    const Owned<VkQueryPool, vkDestroyQueryPool> pool(
        device, vkCreateQueryPool,
        VkQueryPoolCreateInfo{.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                              .queryType = VK_QUERY_TYPE_OCCLUSION,
                              .queryCount = count});
    const Fence done(device);
    VkCommandBuffer reset =
        device.record([&](VkCommandBuffer commands) { vkCmdResetQueryPool(commands, pool.handle(), 0, count); });
    while (state.KeepRunning()) {
        device.wait_and_reset(done.handle());
        device.submit(device.queues()[0], Batch({}, reset, {}), done.handle());
    }
    device.wait_idle();
}
BENCHMARK(query_reset)->Name("queries/reset")->Arg(64)->Arg(65'536)->UseRealTime();

}  // namespace
}  // namespace signalbox::bench
