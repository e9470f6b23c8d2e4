// Several threads in calls on one queue or one object, rightly and wrongly.

#include <list>

#include "rigs.h"

using namespace signalbox::test;

namespace {

/// Without the extension the calls below are wrong, and the layer must still keep them apart for the driver.
Options shared_queue_options(bool internally_synchronized) {
    return {.driver = Driver::sim,
            .settings = {{"validation", "false"}},
            .sim = {.recording = false, .jitter = 3},
            .internally_synchronized_queues = internally_synchronized};
}

void run_on_three_threads(const std::function<VkResult()>& body) {
    std::list<Thread> threads;
    for (int i = 0; i < 3; ++i) threads.emplace_back(body);
    for (Thread& thread : threads) CHECK(thread.join() == VK_SUCCESS);
}

Gpu racing_gpu() {
    return Gpu::simulated({.settings = {{"validation", "false"}}});
}

/// The program is wrong to free what its work uses, but the layer must not make a call of its own overlap that.
void check_only_in_use_violations(Gpu& gpu) {
    for (const auto& violation : gpu.sim().take_violations()) {
        CAPTURE(violation.text);
        CHECK(violation.kind == "in-use");
    }
}

}  // namespace

TEST_CASE("threads that share a queue each submit and idle and then free what they used") {
    Gpu gpu(shared_queue_options(GENERATE(true, false)));
    VkCommandBuffer work = gpu.work();
    run_on_three_threads([&] {
        auto fence = gpu.fence();
        auto timeline = gpu.timeline();
        for (uint64_t round = 1; round <= 100; ++round) {
            auto binary = gpu.binary();
            must(gpu.queue().submit({.commands = {work}, .signal = {binary, {timeline, round}}, .fence = fence}),
                 "vkQueueSubmit");
            must(gpu.queue().wait_idle(), "vkQueueWaitIdle");
            if (timeline.value() != round || (round % 2 == 0 && fence.status() != VK_SUCCESS)) return VK_ERROR_UNKNOWN;
            must(fence.reset(), "vkResetFences");
            binary.destroy();
        }
        return VK_SUCCESS;
    });
}

TEST_CASE("threads that share a queue each wait before they signal even when submits fail for memory") {
    Gpu gpu(shared_queue_options(GENERATE(true, false)));
    const bool failing = GENERATE(false, true);
    const bool signal_comes_first = GENERATE(false, true);
    CAPTURE(failing, signal_comes_first);
    std::atomic<uint32_t> submits = 0;
    std::atomic<uint32_t> runs = 0;
    VkCommandBuffer work =
        gpu.record([&](VkCommandBuffer commands) { gpu.sim().call_back(commands, [&] { ++runs; }); });
    gpu.sim().on_call([&](std::string_view call) {
        if (failing && call == "vkQueueSubmit" && ++submits % 7 == 0)
            gpu.sim().fail_call(call, 1, VK_ERROR_OUT_OF_HOST_MEMORY);
    });

    run_on_three_threads([&] {
        auto timeline = gpu.timeline();
        for (uint64_t value = 2; value <= 200; value += 2) {
            if (signal_comes_first) must(timeline.signal(value - 1), "vkSignalSemaphore");
            const Batch batch{.wait = {{timeline, value - 1}}, .commands = {work}, .signal = {{timeline, value}}};
            VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
            while (result == VK_ERROR_OUT_OF_HOST_MEMORY) result = gpu.queue().submit(batch);
            must(result, "vkQueueSubmit");
            if (!signal_comes_first) must(timeline.signal(value - 1), "vkSignalSemaphore");
            must(timeline.wait(value), "vkWaitSemaphores");
        }
        return VK_SUCCESS;
    });
    gpu.sim().on_call(nullptr);
    CHECK(runs == 300);
    CHECK((submits > 300) == failing);
}

TEST_CASE("an idle does not wait for what another thread submits after it began") {
    Gpu gpu(shared_queue_options(GENERATE(true, false)));
    auto early = gpu.timeline("early");
    auto late = gpu.timeline("late");
    gpu.queue().submit({.wait = {{early, 1}}, .commands = {gpu.work()}, .signal = {{early, 2}}});
    Thread idler([&] { return gpu.queue().wait_idle(); });
    CHECK(idler.blocks());

    gpu.queue().submit({.wait = {{late, 1}}, .commands = {gpu.work()}, .signal = {{late, 2}}});
    early.signal(1);
    CHECK(idler.join() == VK_SUCCESS);
    CHECK(early.value() == 2);
    CHECK(late.value() == 0);
    late.signal(1);
}

TEST_CASE("a submit to an internally synchronised queue does not wait for another thread's idle") {
    Gpu gpu(shared_queue_options(true));
    const bool whole_device = GENERATE(false, true);
    auto timeline = gpu.timeline();
    gpu.sim().hold_marker(1);
    gpu.queue().submit({.commands = {marker(gpu, 1)}, .signal = {{timeline, 1}}});
    Thread idler([&] { return whole_device ? gpu.wait_idle() : gpu.queue().wait_idle(); });
    CHECK(gpu.sim().wait_for_blocked_threads(1));

    CHECK(gpu.queue().submit({.commands = {gpu.work()}, .signal = {{timeline, 2}}}) == VK_SUCCESS);
    gpu.sim().release_marker(1);
    CHECK(idler.join() == VK_SUCCESS);
    CHECK(timeline.value() >= 1);
    CHECK(timeline.wait(2) == VK_SUCCESS);
}

TEST_CASE("a wait returns when another thread destroys its timeline") {
    auto gpu = racing_gpu();
    const bool pending = GENERATE(false, true);
    const size_t others = GENERATE(0, 1, 70);
    CAPTURE(pending, others);
    auto timeline = gpu.timeline();
    std::vector<Point> points{{timeline, 1}};
    while (points.size() <= others) points.emplace_back(gpu.timeline(), 1);
    gpu.sim().hold_marker(1);
    if (pending) gpu.queue().submit({.commands = {marker(gpu, 1)}, .signal = {{timeline, 1}}});

    Thread waiter([&] { return gpu.wait_any(points); });
    CHECK(waiter.blocks());
    timeline.destroy();
    gpu.timeline("takes its place");
    CHECK(waiter.join() == VK_ERROR_VALIDATION_FAILED_EXT);
    gpu.sim().release_all();
}

TEST_CASE("a wait returns when another thread destroys its fence or resets it too early") {
    enum class Use { none, held, running, exportable };
    auto gpu = Gpu::simulated(
        {.settings = {{"validation", "false"}}, .extensions = {VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME}});
    using Case = std::pair<Use, bool>;
    const auto [use, destroys] = GENERATE(Case(Use::none, true), Case(Use::held, true), Case(Use::running, true),
                                          Case(Use::exportable, true), Case(Use::running, false));
    const bool alone = GENERATE(true, false);
    CAPTURE(use, destroys, alone);
    const VkExportFenceCreateInfo exportable{VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr,
                                             VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT};
    auto fence = gpu.fence("raced", 0, use == Use::exportable ? &exportable : nullptr);
    std::vector<VkFence> fences{fence};
    if (!alone) fences.push_back(gpu.fence("other"));
    auto timeline = gpu.timeline();
    gpu.sim().hold_marker(1);
    if (use != Use::held) timeline.signal(1);
    gpu.queue().submit({.wait = {{timeline, 1}},
                        .commands = {marker(gpu, 1)},
                        .signal = {{timeline, 2}},
                        .fence = use == Use::held || use == Use::running ? fence.handle() : VK_NULL_HANDLE});

    Thread waiter([&] { return gpu.wait_any_fence(fences); });
    CHECK(waiter.blocks());
    if (destroys) {
        fence.destroy();
    } else {
        fence.reset();
    }
    CHECK(waiter.join() == VK_ERROR_VALIDATION_FAILED_EXT);

    if (use == Use::held) timeline.signal(1);
    gpu.sim().release_all();
    CHECK(timeline.wait(2) == VK_SUCCESS);
    check_only_in_use_violations(gpu);
}

TEST_CASE("the layer survives threads that submit and reset and wait for one fence at will") {
    Gpu gpu(shared_queue_options(false));
    auto fence = gpu.fence();
    VkCommandBuffer work = gpu.work();
    run_on_three_threads([&] {
        auto timeline = gpu.timeline();
        for (uint64_t value = 1; value <= 200; ++value) {
            must(gpu.queue().submit({.commands = {work}, .signal = {{timeline, value}}, .fence = fence}),
                 "vkQueueSubmit");
            fence.wait(value % 3 * millisecond / 10);
            must(fence.reset(), "vkResetFences");
        }
        return timeline.wait(200);
    });
    gpu.wait_idle();
    for (const auto& violation : gpu.sim().take_violations()) CHECK(violation.kind != "bad-handle");
}
