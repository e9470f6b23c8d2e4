// Acquire and present among emulated timelines.
#include "rigs.h"

using namespace signalbox::test;

namespace {

/// One image, acquired, with the semaphores that its frame needs.
struct Frame {
    explicit Frame(Gpu& gpu)
        : swapchain(gpu.swapchain()), acquired(gpu.binary("acquired")), drawn(gpu.binary("drawn")) {
        const Acquired next = swapchain.acquire({.semaphore = acquired});
        must(next.result, "vkAcquireNextImageKHR");
        image = next.image;
    }

    VkCommandBuffer draw() const { return swapchain.draw(image); }
    Present present() const { return {.wait = {drawn}, .swapchain = swapchain, .image = image}; }

    Swapchain swapchain;
    Semaphore acquired;
    Semaphore drawn;
    uint32_t image;
};

}  // namespace

TEST_CASE("a frame loop paced by a timeline gives the driver a valid stream") {
    auto gpu = each_presenting_gpu();
    auto swapchain = gpu.swapchain();
    auto frames = gpu.timeline("frames");
    auto input = gpu.timeline("input");
    const Semaphore acquired[] = {gpu.binary("acquired 0"), gpu.binary("acquired 1")};
    std::vector<Semaphore> drawn;
    for (uint32_t image = 0; image < swapchain.image_count(); ++image) drawn.push_back(gpu.binary("drawn"));

    for (uint64_t frame = 1; frame <= 20; ++frame) {
        if (frame > 2) REQUIRE(frames.wait(frame - 2) == VK_SUCCESS);
        const Acquire acquire{.semaphore = acquired[frame % 2]};
        const Acquired next = frame % 3 == 0 ? swapchain.acquire2(acquire) : swapchain.acquire(acquire);
        REQUIRE(next.result == VK_SUCCESS);
        gpu.queue().submit({.wait = {acquire.semaphore, {input, frame}, {frames, frame - 1}},
                            .commands = {swapchain.draw(next.image)},
                            .signal = {drawn[next.image], {frames, frame}}});
        input.signal(frame);
        CHECK(gpu.queue().present({{drawn[next.image]}, swapchain, next.image}) == VK_SUCCESS);
    }
    CHECK(frames.wait(20) == VK_SUCCESS);
}

TEST_CASE("a present does not wait for held work that came after its signal") {
    auto gpu = each_presenting_gpu();
    const Frame frame(gpu);
    auto later = gpu.timeline("later");
    auto done = gpu.fence();

    gpu.queue().submit({.wait = {frame.acquired}, .commands = {frame.draw()}, .signal = {frame.drawn}});
    gpu.queue().submit({.wait = {{later, 1}}, .commands = {gpu.work()}, .fence = done});
    CHECK(gpu.queue().present(frame.present()) == VK_SUCCESS);
    CHECK(done.status() == VK_NOT_READY);
    later.signal(1);
    CHECK(done.wait() == VK_SUCCESS);
}

TEST_CASE("a present does not wait for a stalled queue") {
    auto gpu = each_simulated_gpu({.swapchain = true});
    const Frame frame(gpu);
    auto later = gpu.timeline("later");

    gpu.queue(1).submit({.wait = {{later, 1}}, .commands = {marker(gpu, 1)}});
    gpu.queue(0).submit({.wait = {frame.acquired}, .commands = {frame.draw()}, .signal = {frame.drawn}});
    CHECK(gpu.queue(0).present(frame.present()) == VK_SUCCESS);
    CHECK(gpu.sim().calls("vkQueuePresentKHR") == 1);
    CHECK(stays_back(gpu, 1));
    later.signal(1);
}

TEST_CASE("a present reaches the driver only after the signal that it waits for") {
    auto gpu = each_simulated_gpu({.swapchain = true});
    const Frame frame(gpu);
    auto decoded = gpu.timeline("decoded");
    gpu.sim().hold_marker(1);

    gpu.queue(1).submit({.commands = {marker(gpu, 1)}, .signal = {{decoded, 1}}});
    gpu.queue(1).submit({.commands = {gpu.work()}});
    gpu.queue(0).submit({.wait = {frame.acquired, {decoded, 1}}, .commands = {frame.draw()}, .signal = {frame.drawn}});
    Thread presenter([&] { return gpu.queue(2).present(frame.present()); });
    presenter.blocks();
    gpu.sim().release_marker(1);
    CHECK(presenter.join() == VK_SUCCESS);
    CHECK(gpu.sim().violation_text().empty());
}

TEST_CASE("a present whose signal is held behind a value that nobody has submitted gives up and says so") {
    auto gpu = Gpu::simulated({.settings = {{"validation", "false"}}, .swapchain = true});
    const Frame frame(gpu);
    auto missing = gpu.timeline("missing");

    gpu.queue().submit({.wait = {frame.acquired, {missing, 1}}, .commands = {frame.draw()}, .signal = {frame.drawn}});
    gpu.queue().present(frame.present());
    CHECK(gpu.messages().take("SIGNALBOX-emulation-signal-missing").is_error());
    missing.signal(1);
}

TEST_CASE("an acquire's fence is waited on together with a held one") {
    auto gpu = each_presenting_gpu();
    auto swapchain = gpu.swapchain();
    auto start = gpu.timeline("start");
    auto held = gpu.fence("held");
    auto acquired = gpu.fence("acquired");
    gpu.queue().submit({.wait = {{start, 1}}, .fence = held});

    CHECK(swapchain.acquire({.fence = acquired}).result == VK_SUCCESS);
    CHECK(gpu.wait_any_fence({held, acquired}) == VK_SUCCESS);
    CHECK(acquired.status() == VK_SUCCESS);
    CHECK(gpu.wait_all_fences({held, acquired}, 0) == VK_TIMEOUT);
    start.signal(1);
    CHECK(gpu.wait_all_fences({held, acquired}) == VK_SUCCESS);
    acquired.reset();
    CHECK(acquired.status() == VK_NOT_READY);
}

TEST_CASE("a wait on a held fence or a slow acquire ends with the acquire") {
    auto gpu = each_simulated_gpu({.swapchain = true});
    auto swapchain = gpu.swapchain();
    auto start = gpu.timeline("start");
    auto held = gpu.fence("held");
    auto acquired = gpu.fence("acquired");
    gpu.queue().submit({.wait = {{start, 1}}, .fence = held});
    gpu.sim().hold_acquires();

    Thread waiter([&] { return gpu.wait_any_fence({held, acquired}); });
    CHECK(waiter.blocks());
    swapchain.acquire2({.fence = acquired});
    CHECK(waiter.blocks());
    gpu.sim().hold_acquires(false);
    CHECK(waiter.join() == VK_SUCCESS);
    start.signal(1);
}

TEST_CASE("a suboptimal acquire signals and a failed one does not") {
    auto gpu = each_simulated_gpu({.swapchain = true});
    auto swapchain = gpu.swapchain();
    auto timeline = gpu.timeline();
    auto acquired = gpu.binary("acquired");
    auto fence = gpu.fence();

    for (const VkResult failure : {VK_TIMEOUT, VK_ERROR_OUT_OF_DATE_KHR}) {
        gpu.sim().script_acquire(failure);
        CHECK(swapchain.acquire({acquired, fence}).result == failure);
        CHECK(fence.wait(0) == VK_TIMEOUT);
    }
    gpu.sim().script_acquire(VK_SUBOPTIMAL_KHR);
    CHECK(swapchain.acquire({acquired, fence}).result == VK_SUBOPTIMAL_KHR);
    gpu.queue().submit({.wait = {acquired, {timeline, 1}}, .signal = {{timeline, 2}}});
    timeline.signal(1);
    CHECK(timeline.wait(2) == VK_SUCCESS);
    CHECK(fence.wait() == VK_SUCCESS);
}

TEST_CASE("a present returns the driver's result") {
    auto gpu = each_simulated_gpu({.swapchain = true});
    const VkResult result = GENERATE(VK_SUBOPTIMAL_KHR, VK_ERROR_OUT_OF_DATE_KHR, VK_ERROR_SURFACE_LOST_KHR);
    const Frame frame(gpu);
    gpu.sim().script_present(result);

    gpu.queue().submit({.wait = {frame.acquired}, .commands = {frame.draw()}, .signal = {frame.drawn}});
    CHECK(gpu.queue().present(frame.present()) == result);
    CHECK(gpu.queue().wait_idle() == VK_SUCCESS);
}

TEST_CASE("a present fence is waited on like any other") {
    const Driver driver = GENERATE(Driver::sim, Driver::swiftshader);
    CAPTURE(driver);
    auto gpu = Gpu::emulated({.driver = driver, .present_fences = true});
    const Frame frame(gpu);
    auto start = gpu.timeline("start");
    Present present = frame.present();
    const Fence presented = gpu.fence("presented");
    present.fence = presented;

    gpu.queue().submit({.wait = {frame.acquired, {start, 1}}, .commands = {frame.draw()}, .signal = {frame.drawn}});
    start.signal(1);
    CHECK(gpu.queue().present(present) == VK_SUCCESS);
    CHECK(presented.wait() == VK_SUCCESS);
    frame.drawn.destroy();
    presented.destroy();
}
