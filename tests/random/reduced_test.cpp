// Valid programs cut down from random ones, which reach these cases too seldom to be relied on.
#include "harness/test.h"

using namespace signalbox::test;

TEST_CASE("a wait inside a signal's gap proves that signal to the pedantic rules") {
    auto gpu = Gpu::simulated({.settings = {{"pedantic", "true"}}});
    auto frames = gpu.timeline("frames");
    auto other = gpu.timeline("other");

    gpu.queue().submit({.signal = {{other, 1}, {frames, 4}}});
    CHECK(frames.wait(3) == VK_SUCCESS);
    frames.destroy();
    CHECK(gpu.messages().empty());
}

TEST_CASE("a sparse call's fence proves its signals to the pedantic rules, even once reset") {
    auto gpu = Gpu::simulated({.settings = {{"pedantic", "true"}}});
    auto bound = gpu.timeline("bound");
    auto other = gpu.timeline("other");
    auto done = gpu.fence();

    gpu.queue().send_all(Entry::bind_sparse, {{.signal = {{bound, 1}, {other, 1}}}, {}}, done);
    CHECK(done.wait() == VK_SUCCESS);
    done.reset();
    bound.destroy();
    CHECK(gpu.messages().empty());
}

TEST_CASE("a failed submit may be tried again after another thread has come to wait for it") {
    auto gpu = Gpu::simulated({.sim = {.timelines = GENERATE(false, true)}});
    auto frames = gpu.timeline("frames");
    const signalbox::test::Batch first{.commands = {gpu.work()}, .signal = {{frames, 1}}};
    gpu.sim().on_call([&](std::string_view name) {
        if (name != "vkQueueSubmit") return;
        gpu.sim().on_call(nullptr);
        Thread([&] { return gpu.queue(1).submit({.wait = {{frames, 1}}, .signal = {{frames, 2}}}); }).join();
        gpu.sim().fail_call("vkQueueSubmit");
    });

    CHECK(gpu.queue(0).submit(first) == VK_ERROR_OUT_OF_DEVICE_MEMORY);
    CHECK(gpu.queue(0).submit(first) == VK_SUCCESS);
    CHECK(frames.wait(2) == VK_SUCCESS);
    CHECK(gpu.messages().empty());
}

TEST_CASE("a present stuck behind a starved batch does not put off the stall report") {
    auto gpu = Gpu::simulated({.settings = {{"stall_ms", "20"}, {"driver_stall_ms", "600000"}},
                               .present_fences = true,
                               .sim = {.timelines = true}});
    auto swapchain = gpu.swapchain();
    auto decode = gpu.timeline("decode");
    auto acquired = gpu.binary();
    auto drawn = gpu.binary();
    const uint32_t image = swapchain.acquire({.semaphore = acquired}).image;
    gpu.queue().submit({.wait = {acquired}, .signal = {drawn}});
    gpu.queue().submit({.wait = {{decode, 1}}});
    gpu.queue().present({{drawn}, swapchain, image, gpu.fence()});

    Thread idler([&] { return gpu.wait_idle(); });
    CHECK_NOTHROW(gpu.messages().await("SIGNALBOX-stall-missing-signal"));
    decode.signal(1);
    idler.join();
    gpu.messages().ignore("SIGNALBOX-stall-ended");
}

TEST_CASE("work that passes held work of the other kind on its queue proves nothing about it") {
    const bool bind_is_held = GENERATE(false, true);
    auto gpu = Gpu::simulated({.sim = {.timelines = true}});
    auto frames = gpu.timeline("frames");
    auto passed = gpu.timeline("passed");
    auto done = gpu.fence();
    gpu.queue().send(bind_is_held ? Entry::bind_sparse : Entry::submit,
                     {.wait = {{frames, 1}}, .signal = {{frames, 2}}});
    gpu.queue().send(bind_is_held ? Entry::submit : Entry::bind_sparse, {.signal = {{passed, 1}}, .fence = done});

    SECTION("seen through its timeline") {
        CHECK(passed.wait(1) == VK_SUCCESS);
        CHECK(passed.signal(2) == VK_SUCCESS);
    }
    SECTION("seen through an any-of wait for its fence") {
        CHECK(gpu.wait_any_fence({gpu.fence(), done}) == VK_SUCCESS);
        done.reset();
    }
    passed.destroy();
    gpu.queue(1).submit({.signal = {{frames, 1}}});
    CHECK(frames.wait(2) == VK_SUCCESS);
    CHECK(gpu.messages().empty());
}
