// What the simulated driver does with legal calls, and how a test steers it.

#include "bare.h"

using namespace signalbox::test;
using Markers = std::vector<uint32_t>;

TEST_CASE("queues run at the same time") {
    auto gpu = bare();
    std::atomic<int> arrived = 0;
    std::atomic<int> met = 0;
    const auto await_the_other = [&] {
        ++arrived;
        met += eventually([&] { return arrived == 2; }) ? 1 : 0;
    };
    VkCommandBuffer meet =
        gpu.record([&](VkCommandBuffer commands) { gpu.sim().call_back(commands, await_the_other); });
    gpu.queue(0).submit({.commands = {meet}});
    gpu.queue(1).submit({.commands = {meet}});
    CHECK(gpu.wait_idle() == VK_SUCCESS);
    CHECK(met == 2);
}

TEST_CASE("a paused queue runs one batch a step") {
    auto gpu = bare();
    gpu.sim().pause(gpu.queue());
    gpu.queue().send_all(Entry::submit, {{.commands = {marked(gpu, 1)}}, {.commands = {marked(gpu, 2)}}});
    CHECK(gpu.sim().step(gpu.queue()));
    CHECK(gpu.sim().wait_until_settled());
    CHECK(gpu.sim().markers() == Markers{1});
    gpu.sim().resume(gpu.queue());
    CHECK(gpu.sim().wait_for_marker(2));
}

TEST_CASE("semaphores come before the fence, and the fence before later batches") {
    auto gpu = bare();
    auto ready = gpu.binary();
    auto done = gpu.fence();
    gpu.sim().hold_fences(gpu.queue(0));
    gpu.queue(0).submit({.signal = {ready}, .fence = done});
    gpu.queue(0).submit({.commands = {marked(gpu, 2)}});
    gpu.queue(1).submit({.wait = {ready}, .commands = {marked(gpu, 1)}});
    CHECK(gpu.sim().wait_until_settled());
    CHECK(gpu.sim().markers() == Markers{1});
    CHECK(done.status() == VK_NOT_READY);
    gpu.sim().hold_fences(gpu.queue(0), false);
    CHECK(done.wait() == VK_SUCCESS);
}

TEST_CASE("a sparse bind can finish after a later submit") {
    auto gpu = bare();
    auto bound = gpu.fence();
    auto drawn = gpu.fence();
    gpu.sim().pause(gpu.queue(), signalbox::sim::Lane::sparse);
    gpu.queue().bind_sparse({.fence = bound});
    gpu.queue().submit({.fence = drawn});
    CHECK(drawn.wait() == VK_SUCCESS);
    CHECK(bound.status() == VK_NOT_READY);
}

TEST_CASE("only a barrier, a semaphore or the host orders two batches of a queue") {
    auto gpu = bare();
    auto ready = gpu.binary();
    gpu.queue().submit({.commands = {marked(gpu, 1)}, .signal = {ready}});
    bool ordered = true;
    SECTION("nothing") {
        ordered = false;
    }
    SECTION("a wait") {
        gpu.queue().submit({.wait = {ready}});
    }
    SECTION("a wait at another stage") {
        gpu.queue().submit({.wait = {{ready, 0, VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT}}});
        ordered = false;
    }
    SECTION("a barrier") {
        gpu.queue().submit({.commands = {gpu.record([](VkCommandBuffer commands) {
                                constexpr auto all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
                                vkCmdPipelineBarrier(commands, all, all, 0, 0, nullptr, 0, nullptr, 0, nullptr);
                            })}});
    }
    SECTION("an idle") {
        gpu.queue().wait_idle();
    }
    gpu.queue().submit({.commands = {marked(gpu, 2)}});
    gpu.wait_idle();
    CHECK(gpu.sim().ordered(1, 2) == ordered);
}

TEST_CASE("an image's acquire signals once its last present is done") {
    auto gpu = bare({.present_fences = true});
    auto swapchain = gpu.swapchain({.images = 1});
    auto acquired = gpu.fence();
    auto presented = gpu.fence();
    REQUIRE(swapchain.acquire({.fence = acquired}).result == VK_SUCCESS);
    CHECK(acquired.wait() == VK_SUCCESS);
    acquired.reset();
    CHECK(swapchain.acquire({.fence = acquired, .timeout = 0}).result == VK_NOT_READY);

    gpu.sim().hold_presents();
    gpu.queue().present({.swapchain = swapchain, .fence = presented});
    gpu.sim().script_acquire(VK_SUBOPTIMAL_KHR);
    CHECK(swapchain.acquire2({.fence = acquired}).result == VK_SUBOPTIMAL_KHR);
    gpu.wait_idle();
    CHECK(gpu.wait_any_fence({acquired, presented}, 0) == VK_TIMEOUT);
    gpu.sim().hold_presents(false);
    CHECK(gpu.wait_all_fences({acquired, presented}) == VK_SUCCESS);
}

TEST_CASE("a sync fd takes the signal with it") {
    auto gpu = bare({.extensions = {VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME}});
    constexpr auto sync_fd = VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
    const VkExportFenceCreateInfo exportable{VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr, sync_fd};
    auto source = gpu.fence("", 0, &exportable);
    auto target = gpu.fence();
    gpu.sim().pause(gpu.queue());
    gpu.queue().submit({.fence = source});

    int fd = -1;
    const VkFenceGetFdInfoKHR get{VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, nullptr, source, sync_fd};
    REQUIRE(gpu.proc<PFN_vkGetFenceFdKHR>("vkGetFenceFdKHR")(gpu.device(), &get, &fd) == VK_SUCCESS);
    CHECK_FALSE(signalbox::sim::turns_readable(fd, 0));
    gpu.sim().resume(gpu.queue());
    CHECK(signalbox::sim::turns_readable(fd, 20'000));

    const VkImportFenceFdInfoKHR import{
        VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR, nullptr, target, VK_FENCE_IMPORT_TEMPORARY_BIT, sync_fd, fd};
    REQUIRE(gpu.proc<PFN_vkImportFenceFdKHR>("vkImportFenceFdKHR")(gpu.device(), &import) == VK_SUCCESS);
    CHECK(target.wait() == VK_SUCCESS);
    CHECK(source.status() == VK_NOT_READY);
}

TEST_CASE("the chosen call fails and changes nothing") {
    auto gpu = bare();
    auto done = gpu.fence();
    gpu.sim().fail_call(GENERATE("vkQueueSubmit", ""), 2);
    CHECK(gpu.queue().submit({}) == VK_SUCCESS);
    CHECK(gpu.queue().submit({.fence = done}) == VK_ERROR_OUT_OF_DEVICE_MEMORY);
    CHECK(gpu.sim().failed_call() == "vkQueueSubmit");
    CHECK(gpu.queue().submit({.fence = done}) == VK_SUCCESS);
    CHECK(gpu.sim().batches().size() == 2);
}

TEST_CASE("losing the device wakes its waiters") {
    auto gpu = bare();
    auto never = gpu.fence();
    Thread waiter([&] { return never.wait(forever); });
    CHECK(gpu.sim().wait_for_blocked_threads(1));
    gpu.sim().lose_device();
    CHECK(waiter.join() == VK_ERROR_DEVICE_LOST);
    CHECK(gpu.queue().submit({}) == VK_ERROR_DEVICE_LOST);
}

TEST_CASE("a wait for a fence never given can return at once, as on lavapipe 20.3") {
    const bool quirk = GENERATE(false, true);
    auto gpu = bare({.sim = {.unsubmitted_fence_wait_returns = quirk}});
    CHECK(gpu.fence().wait(millisecond) == (quirk ? VK_SUCCESS : VK_TIMEOUT));
}

TEST_CASE("a batch is read back as it was given") {
    auto gpu = bare({.sim = {.timelines = true}});
    auto timeline = gpu.timeline("", 7);
    gpu.queue().submit({.wait = {{timeline, 7, VK_PIPELINE_STAGE_TRANSFER_BIT}}, .commands = {marked(gpu, 3)}});
    const auto batch = gpu.sim().batches(gpu.queue()).at(0);
    CHECK(batch.waits.at(0).value == 7);
    CHECK(batch.waits.at(0).stages == VK_PIPELINE_STAGE_TRANSFER_BIT);
    CHECK(batch.markers == Markers{3});
    CHECK(batch.chain.at(0).as<VkTimelineSemaphoreSubmitInfo>().waitSemaphoreValueCount == 1);
}
