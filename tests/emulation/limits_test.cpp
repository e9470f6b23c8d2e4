// The emulation's fixed sizes, each at ten times its value. Past one it may be slower, and must still be right.
#include "rigs.h"

using namespace signalbox::test;

TEST_CASE("a wait on 640 timelines ends with the last of them") {
    auto gpu = each_simulated_gpu();
    const bool by_host = GENERATE(false, true);
    std::vector<Point> points;
    points.reserve(640);
    for (int i = 0; i < 640; ++i) points.emplace_back(gpu.timeline(), 1);

    Thread waiter([&] { return gpu.wait_any(points); });
    CHECK(waiter.blocks());
    by_host ? Semaphore(gpu, points.back().semaphore).signal(1)
            : gpu.queue().submit({.commands = {gpu.work()}, .signal = {points.back()}});
    CHECK(waiter.join() == VK_SUCCESS);
    CHECK(gpu.wait_all(points, 0) == VK_TIMEOUT);
    gpu.queue().submit({.commands = {gpu.work()}, .signal = {points.begin(), points.end() - 1}});
    CHECK(gpu.wait_all(points) == VK_SUCCESS);
}

TEST_CASE("a wait on 640 fences ends with the last of them") {
    auto gpu = each_simulated_gpu();
    const bool untracked = GENERATE(false, true);
    CAPTURE(untracked);
    // The fence of two sparse binds is one that only the driver knows about.
    const Entry entry = untracked ? Entry::bind_sparse : Entry::submit;
    const auto lane = untracked ? signalbox::sim::Lane::sparse : signalbox::sim::Lane::submits;
    gpu.sim().pause(gpu.queue(0), lane);
    gpu.sim().pause(gpu.queue(1), lane);
    std::vector<VkFence> fences;
    for (int i = 0; i < 640; ++i) {
        fences.push_back(gpu.fence());
        gpu.queue(i == 639 ? 1 : 0).send_all(entry, {{}, {}}, fences.back());
    }

    CHECK(gpu.wait_any_fence(fences, 0) == VK_TIMEOUT);
    Thread waiter([&] { return gpu.wait_any_fence(fences); });
    gpu.sim().resume(gpu.queue(1), lane);
    CHECK(waiter.join() == VK_SUCCESS);
    CHECK(gpu.wait_any_fence(fences, 0) == VK_SUCCESS);
    CHECK(gpu.wait_all_fences(fences, 0) == VK_TIMEOUT);
    gpu.sim().release_all();
    CHECK(gpu.wait_all_fences(fences) == VK_SUCCESS);
}

TEST_CASE("160 queues wait for one signal and none for the work behind it") {
    constexpr uint32_t consumers = 160;
    auto gpu = each_simulated_gpu({.sim = {.families = {{VK_QUEUE_COMPUTE_BIT, consumers + 1}}}});
    // After 80 signals that no queue waited for, the layer expects hardly any consumer.
    const uint64_t earlier_signals = GENERATE(0, 80);
    CAPTURE(earlier_signals);
    constexpr uint32_t producer = 1000;
    constexpr uint32_t behind = 1001;
    auto produced = gpu.timeline("produced");
    for (uint64_t value = 1; value <= earlier_signals; ++value) gpu.queue().submit({.signal = {{produced, value}}});
    gpu.sim().hold_marker(producer);
    gpu.sim().hold_marker(behind);
    gpu.queue().submit({.commands = {marker(gpu, producer)}, .signal = {{produced, 100}}});
    gpu.queue().submit({.commands = {marker(gpu, behind)}});
    for (uint32_t queue = 1; queue <= consumers; ++queue)
        gpu.queue(queue).submit({.wait = {{produced, 100}}, .commands = {marker(gpu, queue)}});

    gpu.sim().release_marker(producer);
    for (uint32_t queue = 1; queue <= consumers; ++queue) {
        REQUIRE(gpu.sim().wait_for_marker(queue));
        REQUIRE(gpu.sim().ordered(producer, queue));
    }
    gpu.sim().release_marker(behind);
}

TEST_CASE("one call of 640 batches that each signal a timeline runs in order") {
    auto gpu = each_simulated_gpu();
    auto chain = gpu.timeline();
    std::vector<Batch> batches;
    std::vector<uint32_t> order;
    for (uint32_t value = 1; value <= 640; ++value) {
        batches.push_back({.wait = {{chain, value - 1}}, .commands = {marker(gpu, value)}, .signal = {{chain, value}}});
        order.push_back(value);
    }
    gpu.sim().hold_marker(600);

    CHECK(gpu.queue().send_all(Entry::submit, batches) == VK_SUCCESS);
    CHECK(chain.wait(599) == VK_SUCCESS);
    CHECK(chain.value() == 599);
    gpu.sim().release_marker(600);
    CHECK(chain.wait(640) == VK_SUCCESS);
    CHECK(gpu.sim().markers() == order);
}

TEST_CASE("of 10240 fences and relays in flight only a few hundred are kept once work is light again") {
    constexpr uint64_t in_flight = 10'240;
    auto gpu = each_simulated_gpu({.sim = {.recording = false}});
    auto produced = gpu.timeline("produced");
    auto consumed = gpu.timeline("consumed");
    VkCommandBuffer work = gpu.work();
    uint64_t value = 0;
    const auto burst = [&](uint64_t length) {
        gpu.sim().pause(gpu.queue(0));
        for (const uint64_t end = value + length; value < end;) {
            gpu.queue(0).submit({.commands = {work}, .signal = {{produced, ++value}}});
            gpu.queue(1).submit({.wait = {{produced, value}}, .commands = {work}, .signal = {{consumed, value}}});
        }
        CHECK(gpu.sim().live(VK_OBJECT_TYPE_FENCE) >= 2 * length);
        CHECK(consumed.value() == value - length);
        gpu.sim().resume(gpu.queue(0));
        CHECK(consumed.wait(value) == VK_SUCCESS);
        CHECK(produced.value() == value);
    };

    burst(in_flight);
    burst(2);  // Relays that no queue took are still signalled, and the queue's next ones unsignal them.
    CHECK(gpu.sim().live(VK_OBJECT_TYPE_FENCE) < 600);
    CHECK(gpu.sim().live(VK_OBJECT_TYPE_SEMAPHORE) < 600);
}

TEST_CASE("a present keeps all of 320 waits") {
    auto gpu = each_simulated_gpu({.settings = {{"present_reuse", "false"}}, .swapchain = true});
    auto swapchain = gpu.swapchain();
    auto acquired = gpu.binary();
    std::vector<VkSemaphore> drawn(320);
    for (VkSemaphore& semaphore : drawn) semaphore = gpu.binary();
    const uint32_t image = swapchain.acquire({acquired}).image;
    gpu.queue().submit(
        {.wait = {acquired}, .commands = {swapchain.draw(image)}, .signal = {drawn.begin(), drawn.end()}});

    CHECK(gpu.queue().present({drawn, swapchain, image}) == VK_SUCCESS);
    CHECK(gpu.wait_idle() == VK_SUCCESS);
    // The driver would report a second signal of any whose wait had been left out.
    gpu.queue().submit({.signal = {drawn.begin(), drawn.end()}});
    CHECK(gpu.wait_idle() == VK_SUCCESS);
    CHECK(gpu.sim().violation_text().empty());
}
