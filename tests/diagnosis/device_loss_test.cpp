// Device loss: the driver's own, that of on_stall=device_lost, and that of lose_device_after.
#include "watched.h"

using namespace signalbox::test;

TEST_CASE("on_stall=device_lost releases every kind of blocked call") {
    const Platform platform = GENERATE(real_platforms());
    const Call call = GENERATE(blocking_calls());
    CAPTURE(platform, call);
    Watched gpu(platform, {.settings = {{"on_stall", "device_lost"}}}, WatchdogClock::real);
    auto decode = gpu.timeline("decode");
    auto shown = gpu.timeline("shown");
    auto done = gpu.fence("done");
    gpu.messages().ignore("SIGNALBOX-device-lost");

    gpu.queue().submit({.wait = {{decode, 1}}, .commands = {gpu.work()}, .signal = {{shown, 1}}, .fence = done});

    CHECK(gpu.block_in(call, {shown, 1}, done) == VK_ERROR_DEVICE_LOST);
    CHECK(gpu.report_of(gpu.messages().take("SIGNALBOX-stall-missing-signal")).roots() == Names{"decode >= 1"});
    CHECK(gpu.queue().submit({.commands = {gpu.work()}}) == VK_ERROR_DEVICE_LOST);
    CHECK(decode.wait(9, forever) == VK_ERROR_DEVICE_LOST);
}

TEST_CASE("on_stall=device_lost releases all threads, on any queue") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, {.settings = {{"on_stall", "device_lost"}}}, WatchdogClock::real);
    auto never = gpu.timeline("never");
    auto unsubmitted = gpu.fence("unsubmitted");
    gpu.messages().ignore("");

    gpu.queue(1).submit({.wait = {{never, 1}}});
    gpu.queue(2).submit({.wait = {{never, 2}}});
    Thread first([&] { return gpu.queue(1).wait_idle(); });
    Thread second([&] { return gpu.queue(2).wait_idle(); });
    Thread third([&] { return unsubmitted.wait(forever); });

    CHECK(never.wait(3, forever) == VK_ERROR_DEVICE_LOST);
    for (Thread* thread : {&first, &second, &third}) CHECK(thread->join() == VK_ERROR_DEVICE_LOST);
}

TEST_CASE("a device that on_stall=device_lost lost during an idle is really destroyed") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, {.settings = {{"on_stall", "device_lost"}}}, WatchdogClock::real);
    auto never = gpu.timeline("never");
    gpu.messages().ignore("");

    gpu.queue().submit({.wait = {{never, 1}}});
    CHECK(gpu.queue().wait_idle() == VK_ERROR_DEVICE_LOST);
    CHECK(gpu.queue().wait_idle() == VK_ERROR_DEVICE_LOST);
    never.destroy();
    gpu.destroy_device();

    CHECK(gpu.sim().calls("vkDestroyDevice") == 1);
}

TEST_CASE("on_stall=device_lost leaves a healthy program alone") {
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(platform);
    Watched gpu(platform, {.settings = {{"on_stall", "device_lost"}, {"stall_ms", "60000"}}});
    auto input = gpu.timeline("input");
    auto buffer = gpu.buffer();

    gpu.queue().submit({.wait = {{input, 1}}, .commands = {gpu.fill(buffer, 7)}});
    const auto start = Clock::now();
    CHECK(input.wait(1, 30 * millisecond) == VK_TIMEOUT);
    CHECK(Clock::now() - start >= 30ms);
    Thread waiter([&] { return gpu.queue().wait_idle(); });
    input.signal(1);

    CHECK(waiter.join() == VK_SUCCESS);
    CHECK(buffer.holds(7));
}

TEST_CASE("device loss dumps the pending work once, and mutes what follows from it") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, {.settings = {{"stall_ms", "60000"}}});
    auto frames = gpu.timeline("frames");
    auto input = gpu.timeline("input");
    auto running = gpu.fence("running");
    auto held = gpu.fence("held");

    gpu.queue(2).submit({.commands = {gpu.work()}});
    REQUIRE(gpu.queue(2).wait_idle() == VK_SUCCESS);
    gpu.sim().pause(gpu.queue(0));
    gpu.queue(0).submit({.commands = {gpu.work()}, .signal = {{frames, 1}}, .fence = running});
    gpu.queue(1).submit({.wait = {{input, 4}}, .commands = {gpu.work()}, .fence = held});
    Thread waiter("waiter", [&] { return held.wait(); });
    REQUIRE(waiter.blocks());
    gpu.sim().lose_device();

    CHECK(running.wait() == VK_ERROR_DEVICE_LOST);
    CHECK(waiter.join() == VK_ERROR_DEVICE_LOST);
    CHECK(frames.wait(1) == VK_ERROR_DEVICE_LOST);
    CHECK(gpu.wait_idle() == VK_ERROR_DEVICE_LOST);
    frames.destroy();
    held.destroy();

    const Message dump = gpu.messages().take("SIGNALBOX-device-lost");
    CHECK(dump.is_error());
    for (const char* words : {R"(queue "q0" submit #1)", R"("frames")", R"(queue "q1" submit #1)", R"("input" >= 4)"}) {
        CHECK_SAYS(dump, words);
    }
    CHECK_FALSE(dump.says(R"("q2")"));
    CHECK(gpu.messages().empty());
}

TEST_CASE("the dump of 100,000 pending batches stays under 40 lines") {
    constexpr uint64_t batches = 100'000;
    Watched gpu(emulated_lavapipe, {.settings = {{"lose_device_after", std::to_string(batches + 1)}}});
    auto input = gpu.timeline("input");

    for (uint64_t value = 1; value <= batches; ++value) gpu.queue().submit({.wait = {{input, value}}});
    CHECK(gpu.queue().submit({}) == VK_ERROR_DEVICE_LOST);

    CHECK(lines_of(gpu.messages().take("SIGNALBOX-device-lost").text).size() < 40);
}

TEST_CASE("lose_device_after loses the device at that submit, and for good") {
    const Platform platform = GENERATE(real_platforms());
    CAPTURE(platform);
    Watched gpu(platform, {.settings = {{"lose_device_after", "3"}, {"stall_ms", "60000"}}});
    auto frames = gpu.timeline("frames");
    auto done = gpu.fence("done");
    auto buffer = gpu.buffer();
    Thread waiter("waiter", [&] { return frames.wait(100); });
    REQUIRE(waiter.blocks());

    for (const uint32_t frame : {1, 2}) {
        CHECK(gpu.queue().submit({.commands = {gpu.fill(buffer, frame)}, .signal = {{frames, frame}}}) == VK_SUCCESS);
        CHECK(frames.wait(frame) == VK_SUCCESS);
    }
    CHECK(gpu.messages().empty());
    CHECK(gpu.queue().submit({.commands = {gpu.fill(buffer, 3)}, .fence = done}) == VK_ERROR_DEVICE_LOST);

    CHECK(waiter.join() == VK_ERROR_DEVICE_LOST);
    CHECK(done.wait() == VK_ERROR_DEVICE_LOST);
    CHECK(gpu.queue().submit({}) == VK_ERROR_DEVICE_LOST);
    CHECK(gpu.wait_idle() == VK_ERROR_DEVICE_LOST);
    CHECK(buffer.holds(2));
    const Message dump = gpu.await("SIGNALBOX-device-lost");
    CHECK(dump.is_warning());  // So a program that recovers passes.
    CHECK_SAYS(dump, "lose_device_after");
    CHECK(gpu.messages().empty());
}

TEST_CASE("idling a lost device whose work never ends adds nothing to it") {
    Watched gpu(native_sim, {.settings = {{"lose_device_after", "2"}, {"stall_ms", "60000"}}});
    gpu.sim().pause(gpu.queue());
    gpu.queue().submit({.commands = {gpu.work()}});
    REQUIRE(gpu.queue().submit({}) == VK_ERROR_DEVICE_LOST);
    gpu.messages().take("SIGNALBOX-device-lost");

    const size_t fences = gpu.sim().live(VK_OBJECT_TYPE_FENCE);
    CHECK(gpu.queue().wait_idle() == VK_ERROR_DEVICE_LOST);
    CHECK(gpu.sim().live(VK_OBJECT_TYPE_FENCE) == fences);
    gpu.sim().resume(gpu.queue());
}

TEST_CASE("a device made after lose_device_after has struck works, so recovery can be tested") {
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(platform);
    Watched gpu(platform, {.settings = {{"lose_device_after", "2"}}});
    CHECK(gpu.queue().submit({}) == VK_SUCCESS);
    CHECK(gpu.queue().submit({}) == VK_ERROR_DEVICE_LOST);
    gpu.messages().take("SIGNALBOX-device-lost");

    Gpu recovered = gpu.another_device();
    auto buffer = recovered.buffer();
    CHECK(recovered.queue().submit({.commands = {recovered.fill(buffer, 5)}}) == VK_SUCCESS);
    CHECK(recovered.wait_idle() == VK_SUCCESS);
    CHECK(buffer.holds(5));
}
