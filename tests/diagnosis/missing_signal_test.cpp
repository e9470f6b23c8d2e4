// Stalls on a value that nothing submitted will signal.
#include <sstream>

#include "watched.h"

using namespace signalbox::test;

TEST_CASE("a missing signal is traced through queue order to its root") {
    const Platform platform = GENERATE(real_platforms());
    CAPTURE(platform);
    Watched gpu(platform);
    auto decode = gpu.timeline("decode");
    auto shown = gpu.timeline("shown");
    gpu.name(VK_OBJECT_TYPE_QUEUE, gpu.queue().handle(), "graphics");

    gpu.queue().submit({.wait = {{decode, 1}}});
    gpu.queue().submit({.signal = {{shown, 1}}});
    const Stall stall = gpu.stall([&] { return shown.wait(1); }, [&] { decode.signal(1); });

    CHECK(stall.id == "SIGNALBOX-stall-missing-signal");
    size_t place = 0;
    for (const char* step : {R"(thread "render" has waited)", "vkWaitSemaphores", R"("shown" >= 1 (now 0))",
                             R"(queue "graphics" submit #2)", "queued behind", "submit #1", R"("decode" >= 1 (now 0))",
                             R"(Nothing submitted signals "decode")", "Signal it from the host"}) {
        CAPTURE(step, stall.text);
        place = stall.text.find(step, place);
        REQUIRE(place != std::string::npos);
    }
    CHECK(lines_of(stall.text)[0].ends_with(R"(: Nothing submitted signals "decode".)"));
    CHECK(stall.names(decode));
    CHECK(stall.names(shown));
    CHECK(stall.graph.roots() == Names{"decode >= 1"});
    CHECK(stall.after >= stall_time);
}

TEST_CASE("every call that blocks on a batch is watched") {
    const Platform platform = GENERATE(real_platforms());
    const Call call = GENERATE(blocking_calls());
    CAPTURE(platform, call);
    Watched gpu(platform);
    auto upload = gpu.timeline("upload");
    auto drawn = gpu.timeline("drawn");
    auto done = gpu.fence("done");

    gpu.queue().submit({.wait = {{upload, 7}}, .commands = {gpu.work()}, .signal = {{drawn, 1}}, .fence = done});
    const Stall stall = gpu.stall([&] { return gpu.block_in(call, {drawn, 1}, done); }, [&] { upload.signal(7); });

    CHECK(stall.id == "SIGNALBOX-stall-missing-signal");
    CHECK_SAYS(stall, (std::ostringstream() << call).str());
    CHECK(stall.graph.roots() == Names{"upload >= 7"});
    CHECK(stall.graph.leads(stall.graph.node("thread"), stall.graph.node("timeline", "upload")));
}

TEST_CASE("a wait for a present ID that no present has had is a stall") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, {.present_wait2 = true});
    const Swapchain swapchain = gpu.swapchain();
    const auto present = [&](uint64_t id) {
        auto acquired = gpu.binary();
        const uint32_t image = swapchain.acquire({acquired}).image;
        gpu.queue().present({.wait = {acquired}, .swapchain = swapchain, .image = image, .id = id});
    };

    present(1);
    const Stall stall = gpu.stall([&] { return swapchain.wait_for_present(2); }, [&] { present(2); });

    CHECK(stall.id == "SIGNALBOX-stall-missing-signal");
    CHECK_SAYS(stall, "vkWaitForPresent2KHR");
    CHECK_SAYS(stall, "has had the ID 2: the highest is 1");
}

TEST_CASE("a wait beyond every pending signal gives the current and the highest pending value") {
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(platform);
    Watched gpu(platform);
    auto start = gpu.timeline("start");
    auto frames = gpu.timeline("frames", 200);

    gpu.queue().submit({.wait = {{start, 1}}, .signal = {{frames, 300}}});
    gpu.queue().submit({.signal = {{frames, 400}}});
    const Stall stall = gpu.stall([&] { return frames.wait(500); },
                                  [&] {
                                      gpu.queue().submit({.signal = {{frames, 500}}});
                                      start.signal(1);
                                  });

    CHECK_SAYS(stall, R"("frames" >= 500 (now 200))");
    CHECK_SAYS(stall, "400");
    CHECK_SAYS(stall, "submit #2");
    CHECK(stall.graph.roots() == Names{"frames >= 500", "start >= 1"});
    CHECK(stall.graph.node("timeline", "frames").current == "200");
    CHECK(stall.graph.node("timeline", "frames").highest_pending == "400");
}

TEST_CASE("a stall is judged by what has really finished, seen by the application or not") {
    const Platform platform = GENERATE(real_platforms());
    CAPTURE(platform);
    Watched gpu(platform, {.settings = {{"stall_ms", "1000"}}});  // Time for a driver's first batch.
    auto frames = gpu.timeline("frames");
    auto input = gpu.timeline("input");

    gpu.queue().submit({.commands = {gpu.work()}, .signal = {{frames, 1}}});
    gpu.queue().submit({.wait = {{frames, 1}, {input, 1}}, .signal = {{frames, 2}}});
    const Stall stall = gpu.stall([&] { return frames.wait(2); }, [&] { input.signal(1); });

    CHECK(stall.graph.roots() == Names{"input >= 1"});
    CHECK_SAYS(stall, R"("frames" >= 2 (now 1))");
}

TEST_CASE("a wait for all blames only what is not met") {
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(platform);
    Watched gpu(platform);
    auto audio = gpu.timeline("audio", 1);
    auto video = gpu.timeline("video");

    const Stall stall = gpu.stall([&] { return gpu.wait_all({{audio, 1}, {video, 1}}); }, [&] { video.signal(1); });

    CHECK(stall.graph.roots() == Names{"video >= 1"});
    CHECK(stall.graph.node("thread").mode == "all");
}

TEST_CASE("a wait for any gives the root of each alternative") {
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(platform);
    Watched gpu(platform);
    auto decode = gpu.timeline("decode");
    auto shown = gpu.timeline("shown");
    auto quit = gpu.timeline("quit");

    gpu.queue().submit({.wait = {{decode, 1}}, .signal = {{shown, 1}}});
    const Stall stall = gpu.stall([&] { return gpu.wait_any({{shown, 1}, {quit, 1}}); }, [&] { decode.signal(1); });

    CHECK(stall.id == "SIGNALBOX-stall-missing-signal");
    CHECK_SAYS(stall, R"("decode" >= 1)");
    CHECK_SAYS(stall, R"("quit" >= 1)");
    CHECK(stall.graph.node("thread").mode == "any");
    CHECK(stall.graph.roots() == Names{"decode >= 1", "quit >= 1"});
}

TEST_CASE("a missing signal is traced across queues and kinds of submit") {
    const Platform platform = GENERATE(sim_platforms());
    const Entry entry = GENERATE(Entry::submit, Entry::submit2, Entry::bind_sparse);
    CAPTURE(platform, entry);
    Watched gpu(platform);
    auto disk = gpu.timeline("disk");
    auto upload = gpu.timeline("upload");
    auto compute = gpu.timeline("compute");
    auto unrelated = gpu.timeline("unrelated");
    auto done = gpu.fence("done");

    gpu.queue(3).submit({.wait = {{unrelated, 1}}});
    gpu.queue(0).submit({.wait = {{compute, 2}}, .fence = done});
    gpu.queue(1).send(entry, {.wait = {{upload, 1}}, .signal = {{compute, 3}}});
    gpu.queue(2).send(entry, {.wait = {{disk, 9}}, .signal = {{upload, 1}}});
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { disk.signal(9); });
    unrelated.signal(1);

    CHECK(stall.id == "SIGNALBOX-stall-missing-signal");
    for (const char* step : {R"("done")", R"(queue "q0")", R"(queue "q1")", R"(queue "q2")"}) CHECK_SAYS(stall, step);
    CHECK(stall.graph.roots() == Names{"disk >= 9"});
    CHECK_FALSE(stall.says("unrelated"));
}

TEST_CASE("a missing signal is traced through a binary semaphore") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform);
    auto decode = gpu.timeline("decode");
    auto converted = gpu.binary("converted");
    auto done = gpu.fence("done");

    gpu.queue(1).submit({.wait = {{decode, 1}}, .signal = {converted}});
    gpu.queue(0).submit({.wait = {converted}, .fence = done});
    gpu.messages().take("03238");  // Such a wait is itself an error, but programs carry on.
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { decode.signal(1); });

    CHECK(stall.graph.roots() == Names{"decode >= 1"});
    CHECK(stall.graph.leads(stall.graph.node("binary", "converted"), stall.graph.node("timeline", "decode")));
}

TEST_CASE("a report gives the queue's label at the time of each submit") {
    Watched gpu(native_lavapipe);
    auto decode = gpu.timeline("decode");
    const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "shadow pass"};

    gpu.instance().proc<PFN_vkQueueBeginDebugUtilsLabelEXT>("vkQueueBeginDebugUtilsLabelEXT")(gpu.queue(), &label);
    gpu.queue().submit({.wait = {{decode, 1}}});
    gpu.instance().proc<PFN_vkQueueEndDebugUtilsLabelEXT>("vkQueueEndDebugUtilsLabelEXT")(gpu.queue());
    const Stall stall = gpu.stall([&] { return gpu.queue().wait_idle(); }, [&] { decode.signal(1); });

    CHECK_SAYS(stall, "shadow pass");
}

TEST_CASE("a chain of 100,000 held batches gives its root in under 40 lines") {
    // Two queues take turns, so that no step of the chain follows from queue order alone.
    constexpr uint64_t batches = 100'000;
    Watched gpu(emulated_sim, {.sim = {.recording = false}});
    auto start = gpu.timeline("start");
    auto chain = gpu.timeline("chain");

    gpu.queue(1).submit({.wait = {{start, 1}}, .signal = {{chain, 1}}});
    for (uint64_t value = 2; value <= batches; ++value) {
        gpu.queue(value % 2).submit({.wait = {{chain, value - 1}}, .signal = {{chain, value}}});
    }
    const Stall stall = gpu.stall([&] { return chain.wait(batches, forever); }, [&] { start.signal(1); });

    CHECK(stall.graph.roots() == Names{"start >= 1"});
    CHECK_SAYS(stall, R"("chain" >= 100000 (now 0))");
    CHECK_SAYS(stall, R"("start" >= 1 (now 0))");
    CHECK(lines_of(stall.text).size() < 40);
    CHECK(stall.graph.leads(stall.graph.node("thread"), stall.graph.node("timeline", "start")));
}

TEST_CASE("100,000 batches that each miss a signal give a report of under 40 lines") {
    constexpr uint64_t batches = 100'000;
    Watched gpu(emulated_lavapipe);
    auto input = gpu.timeline("input");

    for (uint64_t value = 1; value <= batches; ++value) gpu.queue().submit({.wait = {{input, value}}});
    const Stall stall = gpu.stall([&] { return gpu.wait_idle(); }, [&] { input.signal(batches); });

    CHECK(stall.id == "SIGNALBOX-stall-missing-signal");
    CHECK_SAYS(stall, R"("input" >= 1 (now 0))");
    CHECK(lines_of(stall.text).size() < 40);
}
