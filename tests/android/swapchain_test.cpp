// Android's swapchain is in the loader, below every layer. A present hands the window a sync file for its waits, and an
// acquire puts the window's sync file into a semaphore or a fence, neither by a call that a layer sees.
#include "device.h"

using namespace signalbox::test;

namespace {

constexpr auto semaphore_sync_file = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;

/// Both images are acquired, so the next acquire gets back the one that was presented.
struct Screen {
    explicit Screen(Gpu& gpu) : swapchain(gpu.swapchain({.images = 2})) {
        const Fence ready = gpu.fence("ready");
        image = swapchain.acquire({.fence = ready}).image;
        must(ready.wait(), "vkWaitForFences");
        ready.reset();
        swapchain.acquire({.fence = ready});
        must(ready.wait(), "vkWaitForFences");
    }

    Swapchain swapchain;
    uint32_t image;
};

Gpu sharing_gpu() {
    return Gpu::simulated({.extensions = {VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME}, .swapchain = true});
}

}  // namespace

TEST_CASE("emulated timelines pace frames through Android's swapchain, and through its successor") {
    Gpu gpu({.driver = each_old_driver(), .swapchain = true});
    auto swapchain = gpu.swapchain();
    auto frames = gpu.timeline("frames");
    auto input = gpu.timeline("input");
    const Semaphore acquired[] = {gpu.binary("acquired 0"), gpu.binary("acquired 1")};
    std::vector<Semaphore> drawn;
    const Buffer buffer = gpu.buffer();

    for (uint32_t frame = 1; frame <= 40; ++frame) {
        if (frame == 20) swapchain = swapchain.recreate();
        if (frame == 20) drawn.clear();
        while (drawn.size() < swapchain.image_count()) drawn.push_back(gpu.binary("drawn"));
        if (frame > 2) REQUIRE(frames.wait(frame - 2) == VK_SUCCESS);
        const Acquired next = swapchain.acquire({.semaphore = acquired[frame % 2], .timeout = forever});
        REQUIRE(next.result == VK_SUCCESS);
        gpu.queue().submit({.wait = {acquired[frame % 2], {input, frame}, {frames, frame - 1}},
                            .commands = {swapchain.draw(next.image), gpu.fill(buffer, frame)},
                            .signal = {drawn[next.image], {frames, frame}}});
        input.signal(frame);
        REQUIRE(gpu.queue().present({{drawn[next.image]}, swapchain, next.image}) == VK_SUCCESS);
    }
    CHECK(frames.wait(40) == VK_SUCCESS);
    CHECK(buffer.holds(40));
}

TEST_CASE("emulated work that a present depends on is finished before the window's sync file signals") {
    auto gpu = sharing_gpu();
    const Screen screen(gpu);
    auto decoded = gpu.timeline("decoded");
    auto reused = gpu.timeline("reused");
    auto drawn = gpu.binary("drawn");
    auto acquired = gpu.binary("acquired");
    auto back = gpu.fence("back");
    const Gate decoding = gpu.gate();

    // The wait comes before its signal, so the batch is held at first.
    gpu.queue(0).submit({.wait = {{decoded, 1}}, .commands = {screen.swapchain.draw(screen.image)}, .signal = {drawn}});
    gpu.queue(1).submit({.commands = {decoding}, .signal = {{decoded, 1}}});
    REQUIRE(gpu.queue(0).present({{drawn}, screen.swapchain, screen.image}) == VK_SUCCESS);
    REQUIRE(screen.swapchain.acquire({acquired, back}).image == screen.image);
    gpu.queue(2).submit({.wait = {acquired}, .signal = {{reused, 1}}});

    REQUIRE(gpu.sim().wait_until_settled());
    CHECK(back.status() == VK_NOT_READY);
    CHECK(reused.value() == 0);
    decoding.open();
    CHECK(back.wait() == VK_SUCCESS);
    CHECK(reused.wait(1) == VK_SUCCESS);
}

TEST_CASE("emulated holding keeps the sync file that an acquire put into a semaphore") {
    auto gpu = sharing_gpu();
    const Screen screen(gpu);
    auto input = gpu.timeline("input");
    auto drawn = gpu.binary("drawn");
    auto acquired = gpu.binary("acquired");
    const Gate drawing = gpu.gate();
    gpu.queue(0).submit({.commands = {drawing, screen.swapchain.draw(screen.image)}, .signal = {drawn}});
    gpu.queue(0).present({{drawn}, screen.swapchain, screen.image});
    screen.swapchain.acquire({.semaphore = acquired});

    gpu.queue(1).submit({.wait = {acquired, {input, 1}}, .commands = {gpu.work()}, .signal = {{input, 2}}});
    input.signal(1);
    REQUIRE(gpu.sim().wait_until_settled());
    CHECK(input.value() == 1);
    drawing.open();
    CHECK(input.wait(2) == VK_SUCCESS);
}

TEST_CASE("emulated markers can use a fence again once an acquire's sync file has been reset out of it") {
    Gpu gpu({.driver = each_old_driver(), .swapchain = true});
    auto swapchain = gpu.swapchain();
    auto frames = gpu.timeline("frames");
    auto fence = gpu.fence("fence");
    for (uint64_t round = 1; round <= 2; ++round) {
        REQUIRE(swapchain.acquire({.fence = fence}).result == VK_SUCCESS);
        CHECK(fence.wait() == VK_SUCCESS);
        fence.reset();
        gpu.queue().submit({.wait = {{frames, 2 * round - 1}}, .signal = {{frames, 2 * round}}, .fence = fence});
        CHECK(fence.status() == VK_NOT_READY);
        frames.signal(2 * round - 1);
        CHECK(fence.wait() == VK_SUCCESS);
        CHECK(frames.value() == 2 * round);
        fence.reset();
    }
}

TEST_CASE("emulated work after an acquire can be exported as a sync file, as for a surface control") {
    auto gpu = sharing_gpu();
    auto swapchain = gpu.swapchain();
    const VkExportSemaphoreCreateInfo exportable{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr,
                                                 semaphore_sync_file};
    auto acquired = gpu.binary("acquired");
    auto drawn = gpu.binary("drawn", &exportable);
    auto decoded = gpu.timeline("decoded");
    const Gate decoding = gpu.gate();
    swapchain.acquire({.semaphore = acquired});
    gpu.queue(0).submit({.wait = {acquired, {decoded, 1}}, .commands = {gpu.work()}, .signal = {drawn}});
    gpu.queue(1).submit({.commands = {decoding}, .signal = {{decoded, 1}}});

    int sync_file = -1;
    const VkSemaphoreGetFdInfoKHR info{VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr, drawn,
                                       semaphore_sync_file};
    REQUIRE(gpu.proc<PFN_vkGetSemaphoreFdKHR>("vkGetSemaphoreFdKHR")(gpu.device(), &info, &sync_file) == VK_SUCCESS);
    REQUIRE_FALSE(sync_file_signals(sync_file, 0));
    decoding.open();
    CHECK(sync_file_signals(sync_file, 20'000));
}
