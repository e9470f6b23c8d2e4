// Host signals, queries and waits: the wait engine's guarantees.
#include <list>

#include "rigs.h"

using namespace signalbox::test;

namespace {

/// Whether a wait times out, and only after the whole of a timeout that rounds badly to milliseconds.
bool runs_out(const std::function<VkResult(uint64_t)>& wait) {
    constexpr std::chrono::nanoseconds timeout(2'499'999);
    const auto start = std::chrono::steady_clock::now();
    return wait(timeout.count()) == VK_TIMEOUT && std::chrono::steady_clock::now() - start >= timeout;
}

}  // namespace

TEST_CASE("a timeline starts at its initial value and follows host signals") {
    auto gpu = each_gpu();
    auto timeline = gpu.timeline("frames", 41);

    CHECK(timeline.value() == 41);
    CHECK(timeline.wait(0) == VK_SUCCESS);
    CHECK(timeline.signal(50) == VK_SUCCESS);
    CHECK(timeline.value() == 50);
}

TEST_CASE("a zero timeout reports the state and does not hide a satisfied wait") {
    auto gpu = each_gpu();
    auto timeline = gpu.timeline();
    timeline.signal(5);

    CHECK(timeline.wait(5, 0) == VK_SUCCESS);
    CHECK(timeline.wait(6, 0) == VK_TIMEOUT);
    CHECK(gpu.fence("", VK_FENCE_CREATE_SIGNALED_BIT).wait(0) == VK_SUCCESS);
    CHECK(gpu.fence().wait(0) == VK_TIMEOUT);
}

TEST_CASE("polling with a zero timeout sees the device's signal") {
    auto gpu = each_gpu();
    auto timeline = gpu.timeline();
    gpu.queue().submit({.commands = {gpu.work()}, .signal = {{timeline, 1}}});
    CHECK(eventually([&] { return timeline.wait(1, 0) == VK_SUCCESS; }));

    gpu.queue().submit({.commands = {gpu.work()}, .signal = {{timeline, 2}}});
    CHECK(eventually([&] { return timeline.value() == 2; }));
}

TEST_CASE("a timeout never comes early for what the driver has not been given") {
    auto gpu = each_emulating_gpu();
    auto never = gpu.timeline("never");
    auto held = gpu.fence("held");
    auto unsubmitted = gpu.fence("unsubmitted");
    gpu.queue().submit({.wait = {{never, 1}}, .fence = held});

    CHECK(runs_out([&](uint64_t timeout) { return never.wait(1, timeout); }));
    CHECK(runs_out([&](uint64_t timeout) { return held.wait(timeout); }));
    CHECK(runs_out([&](uint64_t timeout) { return unsubmitted.wait(timeout); }));
    CHECK(runs_out([&](uint64_t timeout) { return gpu.wait_any_fence({held, unsubmitted}, timeout); }));
    never.signal(1);
}

TEST_CASE("a timeout never comes early for work in the driver") {
    auto gpu = each_gating_gpu();
    auto never = gpu.timeline("never");
    auto pending = gpu.timeline("pending");
    auto fence = gpu.fence();
    auto gate = gpu.gate();
    gpu.queue().submit({.commands = {gate}, .signal = {{pending, 1}}, .fence = fence});

    CHECK(runs_out([&](uint64_t timeout) { return pending.wait(1, timeout); }));
    CHECK(runs_out([&](uint64_t timeout) { return fence.wait(timeout); }));
    CHECK(runs_out([&](uint64_t timeout) { return gpu.wait_any({{never, 1}, {pending, 1}}, timeout); }));
    gate.open();
}

TEST_CASE("huge timeouts do not overflow into an early return") {
    auto gpu = each_simulated_gpu();
    const uint64_t timeout = GENERATE(UINT64_MAX, UINT64_MAX - 1, uint64_t{INT64_MAX} + 1, uint64_t{INT64_MAX} - 1);
    CAPTURE(timeout);
    auto timeline = gpu.timeline();
    auto fence = gpu.fence();
    gpu.queue().submit({.wait = {{timeline, 1}}, .fence = fence});

    Thread for_value([&] { return timeline.wait(1, timeout); });
    Thread for_fence([&] { return fence.wait(timeout); });
    CHECK(for_value.blocks());
    CHECK(for_fence.blocks());
    timeline.signal(1);
    CHECK(for_value.join() == VK_SUCCESS);
    CHECK(for_fence.join() == VK_SUCCESS);
}

TEST_CASE("wait-all needs every value") {
    auto gpu = each_gpu();
    auto first = gpu.timeline("first");
    auto second = gpu.timeline("second");
    Thread waiter([&] { return gpu.wait_all({{first, 1}, {second, 2}, {first, 3}}); });

    first.signal(2);
    second.signal(2);
    CHECK(waiter.blocks());
    first.signal(3);
    CHECK(waiter.join() == VK_SUCCESS);
}

TEST_CASE("wait-any ends with one value wherever it is in the list") {
    auto gpu = each_emulating_gpu();
    std::vector<Semaphore> timelines;
    timelines.reserve(100);
    for (int i = 0; i < 100; ++i) timelines.push_back(gpu.timeline());

    uint64_t value = 0;
    for (const size_t signalled : {0, 63, 64, 99}) {
        std::vector<Point> points;
        points.reserve(timelines.size());
        ++value;
        for (const Semaphore& timeline : timelines) points.emplace_back(timeline, value);
        CHECK(gpu.wait_any(points, 0) == VK_TIMEOUT);

        Thread waiter([&] { return gpu.wait_any(points); });
        CHECK(waiter.blocks());
        timelines[signalled].signal(value);
        CHECK(waiter.join() == VK_SUCCESS);
        CHECK(gpu.wait_all(points, 0) == VK_TIMEOUT);
    }
}

TEST_CASE("wait-any over a device value and a host value ends with whichever comes first") {
    auto gpu = each_gating_gpu();
    auto device = gpu.timeline("device");
    auto host = gpu.timeline("host");
    auto gate = gpu.gate();
    gpu.queue().submit({.commands = {gate}, .signal = {{device, 1}}});

    Thread ended_by_host([&] { return gpu.wait_any({{device, 1}, {host, 1}}); });
    Thread ended_by_device([&] { return gpu.wait_any({{device, 1}, {host, 2}}); });
    CHECK(ended_by_host.blocks());
    host.signal(1);
    CHECK(ended_by_host.join() == VK_SUCCESS);
    CHECK(ended_by_device.blocks());
    gate.open();
    CHECK(ended_by_device.join() == VK_SUCCESS);
}

TEST_CASE("a blocked wait holds no lock that another thread needs") {
    auto gpu = each_gpu();
    auto timeline = gpu.timeline();

    Thread for_host([&] { return timeline.wait(1); });
    CHECK(for_host.blocks());
    CHECK(timeline.value() == 0);
    gpu.timeline("made meanwhile").destroy();
    timeline.signal(1);
    CHECK(for_host.join() == VK_SUCCESS);

    Thread for_submit([&] { return timeline.wait(2); });
    CHECK(for_submit.blocks());
    gpu.queue().submit({.commands = {gpu.work()}, .signal = {{timeline, 2}}});
    CHECK(for_submit.join() == VK_SUCCESS);
}

TEST_CASE("a fence wait that begins before the submit ends after it") {
    auto gpu = each_emulating_gpu();
    auto fence = gpu.fence();
    auto buffer = gpu.buffer();

    Thread waiter([&] { return fence.wait(); });
    CHECK(waiter.blocks());
    gpu.queue().submit({.commands = {gpu.fill(buffer, 3)}, .fence = fence});
    CHECK(waiter.join() == VK_SUCCESS);
    CHECK(buffer.holds(3));
}

TEST_CASE("each signal ends just the waits that it reaches") {
    auto gpu = each_emulating_gpu();
    auto timeline = gpu.timeline();
    std::list<Thread> waiters;
    for (uint64_t value = 1; value <= 4; ++value) waiters.emplace_back([=] { return timeline.wait(value * 10); });

    for (uint64_t value = 15; !waiters.empty(); value += 10) {
        for (const Thread& waiter : waiters) CHECK(waiter.blocks());
        timeline.signal(value);
        CHECK(waiters.front().join() == VK_SUCCESS);
        waiters.pop_front();
    }
}

TEST_CASE("a counter never goes backwards while host and device signals race with queries") {
    auto gpu = each_gpu();
    auto timeline = gpu.timeline();
    constexpr uint64_t last = 200;
    Thread reader([&] {
        for (uint64_t seen = 0; seen < last; std::this_thread::yield()) {
            const uint64_t now = timeline.value();
            if (now < std::exchange(seen, now)) return VK_ERROR_UNKNOWN;
        }
        return VK_SUCCESS;
    });

    VkCommandBuffer work = gpu.work();
    for (uint64_t value = 1; value < last; value += 2) {
        gpu.queue().submit({.wait = {{timeline, value}}, .commands = {work}, .signal = {{timeline, value + 1}}});
        timeline.signal(value);
        must(timeline.wait(value + 1), "vkWaitSemaphores");
    }
    CHECK(reader.join() == VK_SUCCESS);
}

TEST_CASE("two threads take turns through one timeline") {
    auto gpu = each_gpu();
    auto ball = gpu.timeline("ball");
    const auto play = [&](uint64_t first) {
        for (uint64_t value = first; value < 400; value += 2) {
            must(ball.wait(value), "vkWaitSemaphores");
            must(ball.signal(value + 1), "vkSignalSemaphore");
        }
        return VK_SUCCESS;
    };

    Thread odd([&] { return play(1); });
    play(0);
    CHECK(odd.join() == VK_SUCCESS);
    CHECK(ball.value() == 400);
}

TEST_CASE("a wait that could end on the host is not stuck in the driver's fence wait") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    auto start = gpu.timeline("start");
    auto slow = gpu.fence("slow");
    auto quick = gpu.fence("quick");
    gpu.sim().hold_marker(1);
    gpu.queue(0).submit({.commands = {marker(gpu, 1)}, .fence = slow});
    gpu.queue(0).submit({.wait = {{start, 2}}, .signal = {{timeline, 10}}});
    gpu.queue(1).submit({.wait = {{start, 1}}, .commands = {gpu.work()}, .fence = quick});

    Thread for_value([&] { return timeline.wait(5); });
    Thread for_fence([&] { return gpu.wait_any_fence({slow, quick}); });
    CHECK(for_value.blocks());
    CHECK(for_fence.blocks());
    timeline.signal(5);
    start.signal(1);
    CHECK(for_value.join() == VK_SUCCESS);
    CHECK(for_fence.join() == VK_SUCCESS);
    CHECK(slow.status() == VK_NOT_READY);
    start.signal(2);
}
