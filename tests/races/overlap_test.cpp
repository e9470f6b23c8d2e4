// Two threads inside calls that must not overlap.
#include <list>

#include "harness/test.h"
#include "races/paused_call.h"
#include "sim/newer_vulkan.h"

using namespace signalbox::test;

namespace {

constexpr const char* write_id = "UNASSIGNED-Threading-MultipleThreads-Write";

Options simulated(Options options = {}) {
    options.driver = Driver::sim;
    options.sim.timelines = GENERATE(true, false);
    return options;
}

Options native(Options options = {}) {
    options.driver = Driver::sim;
    options.sim.timelines = true;
    return options;
}

// The callback keeps the second call from the driver, which is still inside the first.
void check_overlap(Gpu& gpu, const std::string& first_call, const std::function<VkResult()>& first,
                   const std::string& second_call, const std::function<void()>& second, const std::string& object) {
    gpu.messages().reject_calls();
    PausedCall paused(gpu, "first", first_call, first);
    Thread("second", [&] { return second(), VK_SUCCESS; }).join();
    const Message message = gpu.messages().take(write_id);
    CAPTURE(message);
    CHECK(message.is_error());
    CHECK(message.says("thread \"second\" calls " + second_call));
    CHECK(message.says("thread \"first\" is inside " + first_call));
    CHECK(message.says(object));
    CHECK(paused.finish() >= VK_SUCCESS);
}

}  // namespace

TEST_CASE("two threads on one queue are reported with both calls") {
    Gpu gpu(simulated({.queue_perf_hint = true}));
    const Queue& queue = gpu.queue();
    VkCommandBuffer work = gpu.work();
    const auto submit = [&] { return queue.submit({.commands = {work}}); };
    const auto check = [&](const std::string& call, const std::function<void()>& second) {
        check_overlap(gpu, "vkQueueSubmit", submit, call, second, "queue \"q0\"");
    };
    check("vkQueueSubmit", submit);
    check("vkQueueBindSparse", [&] { queue.bind_sparse({}); });
    check("vkQueueWaitIdle", [&] { queue.wait_idle(); });
    check("vkDeviceWaitIdle", [&] { gpu.wait_idle(); });
    check("vkQueueSetPerfHintQCOM", [&] {
        const signalbox::sim::PerfHintInfo hint;
        gpu.proc<signalbox::sim::SetPerfHint>("vkQueueSetPerfHintQCOM")(queue, &hint);
    });
    check_overlap(
        gpu, "vkDeviceWaitIdle", [&] { return gpu.wait_idle(); }, "vkQueueSubmit", [&] { gpu.queue(2).submit({}); },
        "queue \"q2\"");
}

TEST_CASE("a device that is destroyed under a submit is reported, and left for that thread") {
    Gpu gpu(native());
    gpu.instance().excuse_the_rest();
    const auto submit = gpu.proc<PFN_vkQueueSubmit>("vkQueueSubmit");
    PausedCall paused(gpu, "render", "vkQueueSubmit",
                      [&, queue = gpu.queue().handle()] { return submit(queue, 0, nullptr, VK_NULL_HANDLE); });
    gpu.destroy_device();
    CHECK(gpu.messages().take(write_id).says("calls vkDestroyDevice"));
    CHECK(paused.finish() == VK_SUCCESS);
}

TEST_CASE("threads on different queues, pools and fences are silent") {
    Gpu gpu(native());
    auto mine = gpu.fence();
    auto theirs = gpu.fence();
    const CommandBuffer my_commands = gpu.command_buffer(gpu.command_pool());
    const CommandBuffer their_commands = gpu.command_buffer(gpu.command_pool());
    {
        PausedCall other(gpu, "other", "vkQueueSubmit", [&] { return gpu.queue(1).submit({.fence = theirs}); });
        CHECK(gpu.queue(0).submit({.fence = mine}) == VK_SUCCESS);
    }
    PausedCall other(gpu, "other", "vkBeginCommandBuffer", [&] { return their_commands.begin(); });
    CHECK(my_commands.begin() == VK_SUCCESS);
}

TEST_CASE("two threads on one fence, event, swapchain or pool are reported") {
    Gpu gpu(native({.swapchain = true}));
    auto fence = gpu.fence("frame");
    check_overlap(
        gpu, "vkResetFences", [&] { return fence.reset(); }, "vkResetFences", [&] { fence.reset(); },
        "fence \"frame\"");

    VkEvent event = gpu.event();
    check_overlap(
        gpu, "vkSetEvent", [&] { return vkSetEvent(gpu.device(), event); }, "vkResetEvent",
        [&] { vkResetEvent(gpu.device(), event); }, "VkEvent");

    VkCommandPool pool = gpu.command_pool();
    gpu.name(VK_OBJECT_TYPE_COMMAND_POOL, pool, "shared pool");
    const CommandBuffer one = gpu.command_buffer(pool);
    const CommandBuffer two = gpu.command_buffer(pool);
    two.begin();
    const auto check_pool = [&](const std::string& call, const std::function<void()>& second) {
        check_overlap(
            gpu, "vkBeginCommandBuffer", [&] { return one.begin(); }, call, second, "\"shared pool\"");
        one.reset();
    };
    check_pool("vkEndCommandBuffer", [&] { two.end(); });
    check_pool("vkCmdSetEvent", [&] { vkCmdSetEvent(two, event, VK_PIPELINE_STAGE_TRANSFER_BIT); });
    check_pool("vkResetCommandPool", [&] { vkResetCommandPool(gpu.device(), pool, 0); });

    const Swapchain swapchain = gpu.swapchain();
    auto other_fence = gpu.fence();
    check_overlap(
        gpu, "vkAcquireNextImageKHR", [&] { return swapchain.acquire({.fence = fence}).result; },
        "vkAcquireNextImageKHR", [&] { swapchain.acquire({.fence = other_fence}); }, "VkSwapchainKHR");
    fence.wait();
}

TEST_CASE("an object that is destroyed under a waiting thread is reported, and an emulated waiter returns") {
    const bool on_fence = GENERATE(false, true);
    auto gpu = Gpu::simulated();
    auto timeline = gpu.timeline("awaited");
    auto fence = gpu.fence("awaited");

    Thread waiter("waiter", [&] { return on_fence ? fence.wait(forever) : timeline.wait(1, forever); });
    REQUIRE(waiter.blocks());
    Thread("cleaner", [&] { return on_fence ? fence.destroy() : timeline.destroy(), VK_SUCCESS; }).join();
    const Message message = gpu.messages().take(write_id);
    CAPTURE(message);
    CHECK(message.says("thread \"cleaner\" calls vkDestroy"));
    CHECK(message.says("thread \"waiter\" is inside vkWait"));
    CHECK(message.says("\"awaited\""));
    CHECK(waiter.join() != VK_SUCCESS);
}

TEST_CASE("the successor of an object that was destroyed under a waiter is not blamed") {
    Gpu gpu(native());
    auto timeline = gpu.timeline();
    PausedCall waiter(gpu, "waiter", "vkWaitSemaphores", [&] { return timeline.wait(1, 1); });
    timeline.destroy();
    gpu.messages().take(write_id);
    gpu.timeline().destroy();
    CHECK(gpu.messages().empty());
    waiter.finish();
    gpu.sim().take_violations();
}

TEST_CASE("a wait that begins during a reset has the ID for reads") {
    Gpu gpu(native());
    auto fence = gpu.fence("frame");
    gpu.messages().reject_calls();
    PausedCall reset(gpu, "resetter", "vkResetFences", [&] { return fence.reset(); });
    fence.wait(millisecond);
    CHECK(gpu.messages()
              .take("UNASSIGNED-Threading-MultipleThreads-Read")
              .says("thread \"resetter\" is inside vkResetFences"));
}

TEST_CASE("threads may wait for a fence together, and before it is submitted") {
    Gpu gpu(simulated());
    auto fence = gpu.fence();
    Thread first([&] { return fence.wait(); });
    Thread second([&] { return fence.wait(); });
    REQUIRE((first.blocks() && second.blocks()));
    gpu.queue().submit({.fence = fence});
    CHECK(first.join() == VK_SUCCESS);
    CHECK(second.join() == VK_SUCCESS);
    CHECK(fence.reset() == VK_SUCCESS);
}

TEST_CASE("the old ID of the Khronos layer mutes a race") {
    Gpu gpu(native({.settings = {{"message_id_filter", "UNASSIGNED-Threading-MultipleThreads"}}}));
    PausedCall other(gpu, "other", "vkQueueSubmit", [&] { return gpu.queue().submit({}); });
    CHECK(gpu.queue().submit({}) == VK_SUCCESS);
    CHECK(gpu.messages().empty());
    CHECK(gpu.sim().take_violations().size() == 1);
}

TEST_CASE("threads that share a queue under a mutex are silent, and without one draw nothing but the race") {
    const bool locked = GENERATE(true, false);
    Gpu gpu(simulated());
    std::mutex mutex;
    std::list<Thread> threads;
    for (int i = 0; i < 2; ++i) {
        threads.emplace_back([&, commands = gpu.command_buffer(gpu.command_pool()), fence = gpu.fence()] {
            for (int frame = 0; frame < 300; ++frame) {
                commands.record();
                std::unique_lock lock(mutex, std::defer_lock);
                if (locked) lock.lock();
                if (const VkResult result = gpu.queue().submit({.commands = {commands}, .fence = fence})) return result;
                if (locked) lock.unlock();
                if (const VkResult result = fence.wait()) return result;
                fence.reset();
            }
            return VK_SUCCESS;
        });
    }
    for (Thread& thread : threads) CHECK(thread.join() == VK_SUCCESS);
    if (locked) return;
    gpu.messages().ignore(write_id);
    gpu.sim().take_violations();
}

TEST_CASE("the layer survives threads that record, reset, submit and destroy the same objects") {
    Gpu gpu(simulated({.host_query_reset = true}));
    VkCommandPool pool = gpu.command_pool();
    const CommandBuffer commands = gpu.command_buffer(pool);
    VkEvent event = gpu.event();
    VkQueryPool queries = gpu.query_pool(16);
    auto fence = gpu.fence();
    std::atomic<VkSemaphore> latest = gpu.timeline().handle();
    gpu.messages().ignore("");
    gpu.instance().excuse_the_rest();

    const std::function<void(uint32_t)> bodies[] = {
        [&](uint32_t round) {
            commands.begin();
            vkCmdSetEvent(commands, event, VK_PIPELINE_STAGE_TRANSFER_BIT);
            vkCmdResetQueryPool(commands, queries, round % 16, 1);
            commands.end();
        },
        [&](uint32_t) {
            vkResetCommandPool(gpu.device(), pool, 0);
            vkResetEvent(gpu.device(), event);
            gpu.vk().reset_query_pool(gpu.device(), queries, 0, 16);
            fence.reset();
            gpu.destroy(latest.exchange(gpu.timeline()));
        },
        [&](uint32_t) {
            gpu.queue().submit({.commands = {commands}, .fence = fence});
            vkGetEventStatus(gpu.device(), event);
            gpu.wait_all({{latest.load(), 1}}, 1000);
        },
    };
    std::list<Thread> threads;
    for (int copy = 0; copy < 2; ++copy) {
        for (const auto& body : bodies) {
            threads.emplace_back([&] {
                for (uint32_t round = 0; round < 200; ++round) body(round);
                return VK_SUCCESS;
            });
        }
    }
    for (Thread& thread : threads) CHECK(thread.join() == VK_SUCCESS);
    CHECK(gpu.wait_idle() == VK_SUCCESS);
}

TEST_CASE("calls that the layer only forwards are kept apart from the emulation's use of their queue") {
    auto gpu = Gpu::simulated({.queue_perf_hint = true, .legacy_low_latency = true});
    auto start = gpu.timeline();
    const std::string call = GENERATE("vkQueueSetPerfHintQCOM", "vkQueueNotifyOutOfBandLegacyNV");
    gpu.queue().submit({.wait = {{start, 1}}, .commands = {gpu.work()}});

    PausedCall paused(gpu, "hint", call, [&] {
        const signalbox::sim::PerfHintInfo hint;
        if (call == "vkQueueSetPerfHintQCOM")
            return gpu.proc<signalbox::sim::SetPerfHint>(call.c_str())(gpu.queue(), &hint);
        gpu.proc<signalbox::sim::NotifyOutOfBandLegacy>(call.c_str())(gpu.queue(), 0);
        return VK_SUCCESS;
    });
    start.signal(1);
    CHECK(gpu.sim().batches(gpu.queue()).empty());
    CHECK(paused.finish() == VK_SUCCESS);
    CHECK(gpu.sim().wait_for_batches(gpu.queue(), 1));
}
