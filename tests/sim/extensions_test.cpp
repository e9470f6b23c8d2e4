// The extensions that the simulated driver has and no real one here does.
#include "bare.h"

using namespace signalbox;
using namespace signalbox::test;

TEST_CASE("calls may overlap on an internally synchronised queue alone") {
    const bool internal = GENERATE(false, true);
    auto gpu = bare({.internally_synchronized_queues = internal, .queue_perf_hint = true, .legacy_low_latency = true});
    gpu.sim().pause(gpu.queue());
    gpu.queue().submit({.commands = {gpu.work()}});
    Thread idler("idler", [&] { return gpu.wait_idle(); });
    REQUIRE(gpu.sim().wait_for_blocked_threads(1));

    const sim::PerfHintInfo hint;
    CHECK(gpu.queue().submit({}) == VK_SUCCESS);
    CHECK(gpu.proc<sim::SetPerfHint>("vkQueueSetPerfHintQCOM")(gpu.queue(), &hint) == VK_SUCCESS);
    gpu.proc<sim::NotifyOutOfBandLegacy>("vkQueueNotifyOutOfBandLegacyNV")(gpu.queue(), 0);
    CHECK(take_kinds(gpu.sim()) == (internal ? "" : "unsynchronised unsynchronised unsynchronised"));
    gpu.sim().resume(gpu.queue());
    CHECK(idler.join() == VK_SUCCESS);
}

TEST_CASE("the second wait for a present and the KHR present fence end once it is shown") {
    auto gpu = bare({.present_wait2 = true, .khr_present_fences = true});
    auto swapchain = gpu.swapchain();
    auto acquired = gpu.binary();
    auto shown = gpu.fence();
    gpu.sim().hold_presents();
    const uint32_t image = swapchain.acquire({.semaphore = acquired}).image;
    gpu.queue().present({.wait = {acquired}, .swapchain = swapchain, .image = image, .fence = shown, .id = 5});
    CHECK(gpu.sim().batches().back().chain.back().type == sim::present_id2_type);
    CHECK(swapchain.wait_for_present(5, 0) == VK_TIMEOUT);
    CHECK(shown.status() == VK_NOT_READY);

    gpu.sim().hold_presents(false);
    CHECK(swapchain.wait_for_present(5) == VK_SUCCESS);
    CHECK(shown.status() == VK_SUCCESS);
    CHECK(swapchain.wait_for_present(6, 0) == VK_TIMEOUT);
    CHECK(gpu.sim().calls("vkWaitForPresent2KHR") == 3);
    CHECK(gpu.proc("vkReleaseSwapchainImagesKHR") != nullptr);
    CHECK(gpu.proc("vkReleaseSwapchainImagesEXT") == nullptr);
}

TEST_CASE("the legacy latency sleep signals its timeline") {
    auto gpu = bare({.sim = {.timelines = true}, .legacy_low_latency = true});
    auto wake = gpu.timeline();
    gpu.proc<sim::LatencySleepLegacy>("vkLatencySleepLegacyNV")(gpu.device(), wake, 3);
    CHECK(wake.value() == 3);
}

TEST_CASE("a data graph engine takes semaphores as opaque fds") {
    auto gpu = bare({.extensions = {VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME},
                     .sim = {.extra_extensions = {"VK_ARM_data_graph"}}});
    const auto query = gpu.instance().proc<sim::GetEngineProperties>(sim::engine_query_name);
    REQUIRE(query != nullptr);
    sim::EngineProperties properties;
    query(gpu.physical_device(), nullptr, &properties);
    CHECK(properties.foreign_semaphore_types == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT);
}

TEST_CASE("a device may have no queue") {
    auto gpu = bare();
    const VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO};
    VkDevice device = VK_NULL_HANDLE;
    REQUIRE(vkCreateDevice(gpu.physical_device(), &info, nullptr, &device) == VK_SUCCESS);
    CHECK(vkDeviceWaitIdle(device) == VK_SUCCESS);
    vkDestroyDevice(device, nullptr);
}
