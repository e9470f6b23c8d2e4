// Stalls that the host makes alone: fences never submitted, and threads that wait for each other.
#include "watched.h"

using namespace signalbox::test;

TEST_CASE("a wait on a fence that was never submitted names the fence") {
    const Platform platform = GENERATE(native_lavapipe, emulated_lavapipe, old_lavapipe);
    CAPTURE(platform);
    Watched gpu(platform);
    auto first_frame = gpu.fence("first frame");

    const Stall stall =
        gpu.stall([&] { return first_frame.wait(); }, [&] { gpu.queue().submit({.fence = first_frame}); });

    CHECK(stall.id == "SIGNALBOX-stall-unsubmitted-fence");
    CHECK_SAYS(stall, "creat");
    CHECK(stall.names(first_frame));
    CHECK(stall.graph.roots() == Names{"first frame"});
}

TEST_CASE("a fence left unsubmitted after a failed acquire is reported with its reset") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, {.swapchain = true});
    auto swapchain = gpu.swapchain();
    auto acquired = gpu.binary("acquired");
    auto in_flight = gpu.fence("in flight");

    gpu.queue().submit({.fence = in_flight});
    REQUIRE(in_flight.wait() == VK_SUCCESS);
    Thread("frame start", [&] { return in_flight.reset(); }).join();
    gpu.sim().script_acquire(VK_ERROR_OUT_OF_DATE_KHR);
    REQUIRE(swapchain.acquire({.semaphore = acquired}).result == VK_ERROR_OUT_OF_DATE_KHR);
    const Stall stall = gpu.stall([&] { return in_flight.wait(); }, [&] { gpu.queue().submit({.fence = in_flight}); });

    CHECK(stall.id == "SIGNALBOX-stall-unsubmitted-fence");
    CHECK_SAYS(stall, "reset");
    CHECK_SAYS(stall, R"(thread "frame start")");
    CHECK(stall.graph.roots() == Names{"in flight"});
}

TEST_CASE("among many fences only the unsubmitted one is blamed") {
    const Platform platform = GENERATE(native_lavapipe, emulated_lavapipe, old_lavapipe);
    CAPTURE(platform);
    Watched gpu(platform);
    auto submitted = gpu.fence("submitted");
    auto forgotten = gpu.fence("forgotten");

    gpu.queue().submit({.commands = {gpu.work()}, .fence = submitted});
    const Stall stall = gpu.stall(
        [&] {
            return gpu.wait_all_fences({submitted, forgotten});
        },
        [&] { gpu.queue().submit({.fence = forgotten}); });

    CHECK(stall.id == "SIGNALBOX-stall-unsubmitted-fence");
    CHECK(stall.graph.roots() == Names{"forgotten"});
}

TEST_CASE("a fence whose submit failed is reported with that result") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform);
    auto done = gpu.fence("done");
    VkCommandBuffer work = gpu.work();

    gpu.sim().fail_call("vkQueueSubmit");
    REQUIRE(gpu.queue().submit({.commands = {work}, .fence = done}) == VK_ERROR_OUT_OF_DEVICE_MEMORY);
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { gpu.queue().submit({.fence = done}); });

    CHECK(contains(opening_of(stall), "returned VK_ERROR_OUT_OF_DEVICE_MEMORY"));
}

TEST_CASE("the acquire that ended a frame early is in the first lines, and an older one is not") {
    enum class Failure { after_reset, before_reset, in_earlier_frame };
    const Failure failure = GENERATE(Failure::after_reset, Failure::before_reset, Failure::in_earlier_frame);
    CAPTURE(failure);
    Watched gpu(native_sim, {.swapchain = true});
    auto swapchain = gpu.swapchain();
    auto in_flight = gpu.fence("in flight");
    const auto fail_if = [&](Failure when) {
        if (failure != when) return;
        gpu.sim().script_acquire(VK_ERROR_OUT_OF_DATE_KHR);
        swapchain.acquire({gpu.binary()});
    };

    fail_if(Failure::in_earlier_frame);
    gpu.queue().submit({.fence = in_flight});
    REQUIRE(in_flight.wait() == VK_SUCCESS);
    fail_if(Failure::before_reset);
    in_flight.reset();
    fail_if(Failure::after_reset);
    const Stall stall = gpu.stall([&] { return in_flight.wait(); }, [&] { gpu.queue().submit({.fence = in_flight}); });

    CAPTURE(stall.text);
    const std::string words = "vkAcquireNextImageKHR returned VK_ERROR_OUT_OF_DATE_KHR";
    CHECK(contains(opening_of(stall), words) == (failure != Failure::in_earlier_frame));
    CHECK(contains(stall.graph.cause, words) == (failure != Failure::in_earlier_frame));
}

TEST_CASE("threads that wait for each other's next value are listed in one report") {
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(platform);
    // Long enough for both threads to start waiting on a busy machine.
    Watched gpu(platform, {.settings = {{"stall_ms", "500"}}});
    auto simulated = gpu.timeline("simulated");
    auto drawn = gpu.timeline("drawn");

    gpu.queue().submit({.signal = {{drawn, 4}}});
    REQUIRE(drawn.wait(4) == VK_SUCCESS);
    Thread physics("physics", [&] {
        simulated.signal(2);
        must(drawn.wait(5), "the wait for a frame");
        return simulated.signal(3);
    });
    REQUIRE(physics.blocks());
    const Stall stall = gpu.stall([&] { return simulated.wait(3); }, [&] { drawn.signal(5); });

    CHECK(physics.join() == VK_SUCCESS);
    CHECK(stall.id == "SIGNALBOX-stall-threads");
    CHECK_SAYS(stall, R"(thread "render")");
    CHECK_SAYS(stall, R"("simulated" >= 3 (now 2))");
    CHECK_SAYS(stall, R"(thread "physics")");
    CHECK_SAYS(stall, R"("drawn" >= 5 (now 4))");
    CHECK_SAYS(stall, R"(queue "q0" submit #1)");  // The last to signal "drawn".
    CHECK(stall.graph.roots() == Names{"drawn >= 5", "simulated >= 3"});
    CHECK(gpu.report_files().size() == 1);
}

TEST_CASE("threads that hang on one cause share one report") {
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(platform);
    Watched gpu(platform, {.settings = {{"stall_ms", "500"}}});
    auto decode = gpu.timeline("decode");
    auto shown = gpu.timeline("shown");
    auto done = gpu.fence("done");

    gpu.queue().submit({.wait = {{decode, 1}}, .signal = {{shown, 1}}, .fence = done});
    Thread audio("audio", [&] { return shown.wait(1); });
    REQUIRE(audio.blocks());
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { decode.signal(1); });

    CHECK(stall.id == "SIGNALBOX-stall-missing-signal");
    CHECK(stall.graph.roots() == Names{"decode >= 1"});
    CHECK_SAYS(stall, R"("audio")");
    CHECK_SAYS(stall, R"("render")");
    CHECK(gpu.report_files().size() == 1);
}

TEST_CASE("a value changed during its wait is reported, and the wait keeps the value it was given") {
    const Platform platform = GENERATE(lavapipe_platforms());
    const bool changed = GENERATE(true, false);
    CAPTURE(platform, changed);
    Watched gpu(platform);
    auto frames = gpu.timeline("frames");
    VkSemaphore handle = frames;
    uint64_t shared_counter = 41;
    const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &handle, &shared_counter};

    // The stall proves that the call has read its arguments.
    Thread waiter("waiter", [&] { return gpu.vk().wait_semaphores(gpu.device(), &info, patience_ns); });
    gpu.queue().submit({.wait = {{frames, 41}}});
    gpu.await("SIGNALBOX-stall-missing-signal");
    gpu.messages().ignore("SIGNALBOX-stall-ended");
    if (changed) shared_counter = 42;
    frames.signal(41);

    CHECK(waiter.join() == VK_SUCCESS);
    if (changed) {
        const Message message = gpu.messages().take("SIGNALBOX-wait-arguments-changed");
        for (const char* words : {"pValues", "41", "42"}) CHECK_SAYS(message, words);
    }
    CHECK(gpu.messages().empty());
}
