// Threads that never block, and only ask again and again.
#include "watched.h"

using namespace signalbox::test;

TEST_CASE("polling what will never be ready is a stall, whichever call asks") {
    const Platform platform = GENERATE(lavapipe_platforms());
    const std::string way = GENERATE("status", "fence wait", "counter", "timeline wait");
    CAPTURE(platform, way);
    // A counter with nothing pending must be asked often, which a busy machine manages only on average.
    Watched gpu(platform, way == "counter" ? with_long_stalls() : Options());
    auto fence = gpu.fence("forgotten");
    auto timeline = gpu.timeline("decode");
    const std::map<std::string, std::function<bool()>> polls{
        {"status", [&] { return fence.status() == VK_SUCCESS; }},
        {"fence wait", [&] { return fence.wait(0) == VK_SUCCESS; }},
        {"counter", [&] { return timeline.value() == 1; }},
        {"timeline wait", [&] { return timeline.wait(1, 0) == VK_SUCCESS; }}};
    const bool on_fence = way == "status" || way == "fence wait";

    gpu.queue().submit({.fence = gpu.fence("submitted")});
    const Stall stall = gpu.stall([&] { return poll_until(polls.at(way)); },
                                  [&] { on_fence ? gpu.queue().submit({.fence = fence}) : timeline.signal(1); });

    CHECK(stall.id == (on_fence ? "SIGNALBOX-stall-unsubmitted-fence" : "SIGNALBOX-stall-missing-signal"));
    CHECK(stall.graph.roots() == Names{on_fence ? "forgotten" : "decode >= 1"});
    CHECK_SAYS(stall, "polling");
    CHECK(stall.after >= stall_time);
}

TEST_CASE("a stall is reported once although its thread pauses between its tries") {
    Watched gpu(native_lavapipe);
    auto fence = gpu.fence("forgotten");

    const auto poll = [&](uint64_t) { CHECK(fence.status() == VK_NOT_READY); };
    gpu.keep_doing(poll, quiet_time);
    gpu.pass(quiet_time);
    gpu.keep_doing(poll, quiet_time);

    CHECK(gpu.messages().take_ids() == Names{"SIGNALBOX-stall-unsubmitted-fence"});
    gpu.queue().submit({.fence = fence});
    gpu.await("SIGNALBOX-stall-ended");
}

TEST_CASE("a thread that spins without a pause shows its stack") {
    need_own_symbols();
    Watched gpu(native_lavapipe);
    auto fence = gpu.fence("forgotten");

    const auto spin = [&] {
        while (fence.status() == VK_NOT_READY) {
        }
        return VK_SUCCESS;
    };
    const Stall stall = gpu.stall(spin, [&] { gpu.queue().submit({.fence = fence}); });

    CHECK(stall.graph.node("thread").stack_has("polling_test.cpp"));
}

TEST_CASE("polling several objects in turn is one stall that names those which are not ready") {
    const uint64_t timeout = GENERATE(0, millisecond);
    CAPTURE(timeout);
    Watched gpu(native_lavapipe, with_long_stalls());
    auto input = gpu.timeline("input");
    const Fence fences[] = {gpu.fence("finished", VK_FENCE_CREATE_SIGNALED_BIT), gpu.fence("forgotten"),
                            gpu.fence("held")};

    gpu.queue().submit({.wait = {{input, 1}}, .fence = fences[2]});
    const auto two_are_ready = [&] {
        return std::ranges::count_if(fences, [&](const Fence& fence) { return fence.wait(timeout) == VK_SUCCESS; }) ==
               2;
    };
    const Stall stall = gpu.stall([&] { return poll_until(two_are_ready); }, [&] { input.signal(1); });

    CHECK(stall.graph.roots() == Names{"forgotten", "input >= 1"});
    CHECK(stall.graph.node("thread").mode == "any");
}

TEST_CASE("polling several fences is silent while one of them is for running work") {
    Watched gpu(native_sim, {.settings = {{"stall_ms", "300"}}});
    auto spare = gpu.fence("spare");
    auto busy = gpu.fence("busy");

    gpu.queue().submit({.commands = {gpu.endless("long")}, .fence = busy});
    gpu.keep_doing([&](uint64_t) { CHECK((spare.status() == VK_NOT_READY && busy.status() == VK_NOT_READY)); });

    CHECK(gpu.messages().empty());
    gpu.sim().release_all();
}

TEST_CASE("a frame loop that looks once a frame and goes on is silent") {
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(platform);
    Watched gpu(platform, with_long_stalls());
    auto upload = gpu.fence("upload");
    auto decode = gpu.timeline("decode");
    auto frames = gpu.timeline("frames");
    VkEvent event = gpu.event();

    gpu.keep_doing([&](uint64_t frame) {
        CHECK((upload.status() == VK_NOT_READY && decode.value() == 0 && decode.wait(1, 0) == VK_TIMEOUT &&
               vkGetEventStatus(gpu.device(), event) == VK_EVENT_RESET));
        gpu.queue().submit({.signal = {{frames, frame}}});
    });

    CHECK(gpu.messages().empty());
}

TEST_CASE("an idle loop that reads a counter at each turn is silent") {
    Watched gpu(native_lavapipe, with_long_stalls());
    auto frames = gpu.timeline("frames");
    gpu.queue().submit({.signal = {{frames, 1}}});
    REQUIRE(frames.wait(1) == VK_SUCCESS);

    gpu.keep_doing([&](uint64_t) { CHECK(frames.value() == 1); });

    CHECK(gpu.messages().empty());
}
