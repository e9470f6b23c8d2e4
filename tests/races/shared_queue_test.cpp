// Several threads on one internally synchronised queue. The order of calls that overlap is the driver's.
#include <list>

#include "harness/test.h"
#include "races/paused_call.h"

using namespace signalbox::test;

namespace {

Options shared_queue(bool native = true) {
    Options options{.driver = Driver::sim};
    options.internally_synchronized_queues = true;
    options.sim.timelines = native;
    return options;
}

void on_three_threads(const std::function<VkResult()>& body) {
    std::list<Thread> threads;
    for (int i = 0; i < 3; ++i) threads.emplace_back(body);
    for (Thread& thread : threads) CHECK(thread.join() == VK_SUCCESS);
}

constexpr uint64_t rounds = 300;

}  // namespace

TEST_CASE("a submit that passes an overlapping held one says nothing of it") {
    Gpu gpu(shared_queue());
    auto slow = gpu.timeline("slow");
    auto quick = gpu.timeline("quick");

    PausedCall first(gpu, "first", "vkQueueSubmit", [&] {
        return gpu.queue().submit({.wait = {{slow, 1}}, .signal = {{slow, 2}}});
    });
    gpu.queue().submit({.wait = {{quick, 1}}, .signal = {{quick, 2}}});
    REQUIRE(first.finish() == VK_SUCCESS);
    quick.signal(1);
    REQUIRE(quick.wait(2) == VK_SUCCESS);
    quick.destroy();
    CHECK(gpu.messages().empty());

    SECTION("so the host may still release it") {}
    SECTION("so its semaphore is still in use") {
        gpu.messages().reject_calls();
        slow.destroy();
        CHECK(gpu.messages().take("05149").says("submit #1"));
    }
    slow.signal(1);
    CHECK(slow.wait(2) == VK_SUCCESS);
}

TEST_CASE("overlapping submits are no deadlock, whichever entered first") {
    Gpu gpu(shared_queue());
    auto upload = gpu.timeline("upload");
    auto done = gpu.fence();

    PausedCall consumer(gpu, "consumer", "vkQueueSubmit", [&] {
        return gpu.queue().submit({.wait = {{upload, 1}}, .fence = done});
    });
    gpu.queue().submit({.signal = {{upload, 1}}});
    REQUIRE(consumer.finish() == VK_SUCCESS);
    CHECK(done.wait() == VK_SUCCESS);
}

TEST_CASE("a submit can fail after another has been staged behind it, and be retried") {
    const bool held = GENERATE(false, true);
    Gpu gpu(shared_queue());
    auto mine = gpu.timeline("mine");
    auto binary = gpu.binary("binary");
    auto my_fence = gpu.fence("my fence");
    auto other_fence = gpu.fence("other fence");
    const Batch batch{.wait = {{mine, held ? 1U : 0U}}, .signal = {{mine, 2}, binary}, .fence = my_fence};

    PausedCall failing(gpu, "failing", "vkQueueSubmit", [&] { return gpu.queue().submit(batch); });
    gpu.queue().submit({.fence = other_fence});
    REQUIRE(other_fence.wait() == VK_SUCCESS);
    gpu.sim().fail_call("vkQueueSubmit");
    REQUIRE(failing.finish() == VK_ERROR_OUT_OF_DEVICE_MEMORY);

    mine.signal(1);
    CHECK(gpu.queue().submit(batch) == VK_SUCCESS);
    CHECK(my_fence.wait() == VK_SUCCESS);
}

TEST_CASE("an idle covers the submits that had returned when it began") {
    Gpu gpu(shared_queue());
    auto before = gpu.fence("before");
    auto during = gpu.fence("during");
    gpu.queue().submit({.fence = before});

    SECTION("also while another thread is inside a submit") {
        PausedCall other(gpu, "other", "vkQueueSubmit", [&] { return gpu.queue().submit({.fence = during}); });
        REQUIRE(gpu.queue().wait_idle() == VK_SUCCESS);
        CHECK(before.reset() == VK_SUCCESS);
    }
    SECTION("and no later one") {
        PausedCall idle(gpu, "idle", "vkQueueWaitIdle", [&] { return gpu.queue().wait_idle(); });
        gpu.queue().submit({.fence = during});
        REQUIRE(idle.finish() == VK_SUCCESS);
        CHECK(before.reset() == VK_SUCCESS);
        gpu.messages().reject_calls();
        during.reset();
        CHECK(gpu.messages().take("01123").says("during"));
    }
}

TEST_CASE("threads that submit to one queue and idle it are silent") {
    Gpu gpu(shared_queue(GENERATE(true, false)));
    on_three_threads([&] {
        auto fence = gpu.fence();
        for (uint64_t round = 0; round < rounds; ++round) {
            auto binary = gpu.binary();
            if (const VkResult result = gpu.queue().submit({.signal = {binary}, .fence = fence})) return result;
            if (const VkResult result = gpu.queue().wait_idle()) return result;
            if (const VkResult result = fence.reset()) return result;
            binary.destroy();
        }
        return VK_SUCCESS;
    });
}

TEST_CASE("threads that each release their own batches on one queue are silent") {
    Gpu gpu(shared_queue(GENERATE(true, false)));
    const bool failing = GENERATE(false, true);
    on_three_threads([&] {
        auto timeline = gpu.timeline();
        for (uint64_t i = 1; i <= rounds; ++i) {
            if (failing && i % 7 == 0) gpu.sim().fail_call("vkQueueSubmit");
            VkResult result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
            while (result == VK_ERROR_OUT_OF_DEVICE_MEMORY)
                result = gpu.queue().submit({.wait = {{timeline, 2 * i - 1}}, .signal = {{timeline, 2 * i}}});
            if (result == VK_SUCCESS) result = timeline.signal(2 * i - 1);
            if (result == VK_SUCCESS) result = timeline.wait(2 * i);
            if (result != VK_SUCCESS) return result;
        }
        return VK_SUCCESS;
    });
    gpu.sim().cancel_failure();
}
