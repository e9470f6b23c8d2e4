// Stalls in which the GPU is the holdup.
#include "watched.h"

using namespace signalbox::test;

TEST_CASE("work that never finishes is blamed on the GPU, after the longer period") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, with_driver_stalls());
    auto input = gpu.timeline("input", 1);
    auto output = gpu.timeline("output");

    gpu.queue().submit({.wait = {{input, 1}}, .commands = {gpu.endless("blur")}, .signal = {{output, 1}}});
    const Stall stall = gpu.stall([&] { return output.wait(1); }, [&] { gpu.sim().release_all(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK_SAYS(stall, R"(queue "q0" submit #1)");
    CHECK_SAYS(stall, "driver");
    CHECK(stall.graph.node("batch", "submit #1").root);
    CHECK(stall.after >= driver_stall_time);
}

TEST_CASE("the driver's period is six times stall_ms unless it is set") {
    Watched gpu(emulated_sim, {.settings = {{"driver_stall_ms", "0"}}});
    auto done = gpu.fence("done");

    gpu.sim().pause(gpu.queue());
    gpu.queue().submit({.commands = {gpu.work()}, .fence = done});
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { gpu.sim().release_all(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK(stall.after >= 6 * stall_time);
}

TEST_CASE("a driver that hangs on valid binary semaphores is blamed, not the program") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, with_driver_stalls());
    auto link = gpu.binary("link");

    gpu.sim().pause(gpu.queue());
    gpu.queue().submit({.signal = {link}});
    gpu.queue().submit({.wait = {link}});
    const Stall stall = gpu.stall([&] { return gpu.queue().wait_idle(); }, [&] { gpu.sim().release_all(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
}

TEST_CASE("a stuck batch is found between finished work and the work behind it") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, with_driver_stalls());
    auto frames = gpu.timeline("frames");

    for (uint64_t frame = 1; frame <= 4; ++frame) {
        gpu.queue().submit({.commands = {frame == 2 ? gpu.endless("blur") : gpu.work()}, .signal = {{frames, frame}}});
    }
    REQUIRE(eventually([&] { return frames.value() == 1; }));
    const Stall stall = gpu.stall([&] { return frames.wait(4); }, [&] { gpu.sim().release_all(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK(stall.graph.roots() == Names{R"(queue "q0" submit #2)"});
}

TEST_CASE("a stuck queue is found behind the queue that waits for it") {
    const Platform platform = GENERATE(sim_platforms());
    const bool binary = GENERATE(false, true);
    CAPTURE(platform, binary);
    Watched gpu(platform, with_driver_stalls());
    const Point computed = binary ? Point(gpu.binary("computed")) : Point(gpu.timeline("computed"), 1);
    auto done = gpu.fence("done");

    gpu.sim().pause(gpu.queue(1));
    gpu.queue(1).submit({.commands = {gpu.work()}, .signal = {computed}, .fence = gpu.fence()});
    gpu.queue(0).submit({.wait = {computed}, .commands = {gpu.work()}, .fence = done});
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { gpu.sim().release_all(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK(stall.graph.roots() == Names{R"(queue "q1" submit #1)"});
}

TEST_CASE("a wait for any with slow work behind one alternative is not a missing signal") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, with_driver_stalls());
    auto drawn = gpu.timeline("drawn");
    auto quit = gpu.timeline("quit");

    gpu.sim().pause(gpu.queue());
    gpu.queue().submit({.commands = {gpu.work()}, .signal = {{drawn, 1}}});
    const Stall stall = gpu.stall(
        [&] {
            return gpu.wait_any({{quit, 1}, {drawn, 1}});
        },
        [&] { gpu.sim().release_all(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
}

TEST_CASE("the oldest unfinished submit is named with its command buffers, not the one with the fence") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, with_driver_stalls());
    const auto work = [&](const char* name) { return gpu.named(VK_OBJECT_TYPE_COMMAND_BUFFER, gpu.work(), name); };
    auto done = gpu.fence("done");

    gpu.queue().submit({.commands = {work("embed")}, .fence = gpu.fence()});
    gpu.queue().submit({.commands = {work("normalise"), gpu.endless("flash-attention")}});
    gpu.queue().submit({.commands = {work("read back")}, .fence = done});
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { gpu.sim().release_all(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK(contains(stall.graph.cause, R"(submit #2 (command buffers "normalise" and "flash-attention"))"));
    CHECK(stall.graph.roots() == Names{R"(queue "q0" submit #2)"});
    // Nothing shows that the second has not finished, and the report admits that.
    CHECK_SAYS(stall, R"(may instead be submit #3 (command buffer "read back"))");
    CHECK_FALSE(stall.says("embed"));
    CHECK_FALSE(stall.says("backlog"));
}

TEST_CASE("a long queue that moves is called a backlog, and ends no program") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, with_long_stalls({.settings = {{"on_stall", "device_lost"}}}));
    std::atomic<bool> slow = true;
    VkCommandBuffer work = gpu.record([&](VkCommandBuffer commands) {
        gpu.sim().call_back(commands, [&] { std::this_thread::sleep_for(slow ? 5ms : 0ms); });
    });

    gpu.sim().pause(gpu.queue());
    for (int submit = 0; submit < 1000; ++submit) gpu.queue().submit({.commands = {work}});
    gpu.sim().release_all();
    const Stall stall = gpu.stall([&] { return gpu.wait_idle(); }, [&] { slow = false; });

    CHECK(stall.id == "SIGNALBOX-stall-backlog");
    CHECK_SAYS(stall, "a backlog of 1000 submits");
    CHECK_FALSE(stall.says("stuck"));
}

TEST_CASE("a long queue that stands still is not called a backlog") {
    const Platform platform = GENERATE(sim_platforms());
    const int behind = GENERATE(100, 1500);
    CAPTURE(platform, behind);
    Watched gpu(platform, with_driver_stalls());
    VkCommandBuffer work = gpu.work();

    for (int submit = 0; submit < 40; ++submit) gpu.queue().submit({.commands = {work}});
    gpu.queue().submit({.commands = {gpu.endless("flash-attention")}});
    REQUIRE(gpu.sim().wait_for_held_marker(1));
    for (int submit = 0; submit < behind; ++submit) gpu.queue().submit({.commands = {work}});
    const Stall stall = gpu.stall([&] { return gpu.wait_idle(); }, [&] { gpu.sim().release_all(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK(contains(stall.graph.cause, R"(submit #41 (command buffer "flash-attention"))"));
    CHECK_FALSE(stall.says("backlog"));
}

TEST_CASE("work on another queue does not hide a queue that is stuck") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, with_driver_stalls());
    auto done = gpu.fence("done");
    auto frames = gpu.timeline("frames");

    gpu.queue(1).submit({.commands = {gpu.endless("bake")}, .fence = done});
    const std::jthread other([&](const std::stop_token& stop) {
        for (uint64_t frame = 1; !stop.stop_requested(); std::this_thread::sleep_for(1ms))
            gpu.queue(0).submit({.signal = {{frames, frame++}}});
    });
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { gpu.sim().release_all(); });

    CHECK(stall.graph.roots() == Names{R"(queue "q1" submit #1)"});
}

TEST_CASE("progress fences are few, are valid below, and go with the device") {
    const bool watched = GENERATE(true, false);
    CAPTURE(watched);
    Gpu gpu({.driver = Driver::sim, .settings = {{"stall_ms", watched ? "5000" : "0"}}, .sim = {.timelines = true}});
    VkCommandBuffer work = gpu.work();

    for (int round = 0; round < 20; ++round) {
        for (int submit = 0; submit < 16; ++submit) gpu.queue().submit({.commands = {work}});
        gpu.queue().wait_idle();
    }

    CHECK(std::ranges::count_if(gpu.sim().batches(), &signalbox::sim::Batch::fence) == (watched ? 40 : 0));
    CHECK(gpu.sim().live(VK_OBJECT_TYPE_FENCE) <= 2);
}
