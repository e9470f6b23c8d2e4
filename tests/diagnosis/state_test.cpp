// What `signalbox inspect` shows of this very process. tests/cli has the command's own tests.

#include <future>

#include "watched.h"

using namespace signalbox::test;

namespace {

Outcome inspect_self() {
    return run({built_program("bin/signalbox"), "inspect", std::to_string(process_number())});
}

}  // namespace

TEST_CASE("the state lists the images that are held and the work that has not finished, on every device") {
    Watched gpu(native_sim, {.extensions = {VK_EXT_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME}, .swapchain = true});
    Gpu other = gpu.another_device();
    const Swapchain swapchain = gpu.swapchain();
    gpu.name(VK_OBJECT_TYPE_SWAPCHAIN_KHR, swapchain.handle(), "window");
    for (int image = 0; image < 2; ++image) {
        auto acquired = gpu.fence();
        swapchain.acquire({.fence = acquired});
        acquired.wait();
    }
    const uint32_t first = 0;
    const VkReleaseSwapchainImagesInfoEXT release{VK_STRUCTURE_TYPE_RELEASE_SWAPCHAIN_IMAGES_INFO_EXT, nullptr,
                                                  swapchain, 1, &first};
    gpu.proc<PFN_vkReleaseSwapchainImagesEXT>("vkReleaseSwapchainImagesEXT")(gpu.device(), &release);
    gpu.queue().submit({.fence = gpu.fence("finished")});
    gpu.queue().submit({.commands = {gpu.endless("bake")}, .fence = gpu.fence("baked")});
    REQUIRE(gpu.sim().wait_for_held_marker(1));
    other.fence("forgotten", VK_FENCE_CREATE_SIGNALED_BIT).reset();

    const Outcome state = inspect_self();
    gpu.sim().release_all();

    CAPTURE(state.out, state.err);
    CHECK(contains(state.out, R"(image 1 of swapchain "window" (vkAcquireNextImageKHR from thread "render"))"));
    CHECK_FALSE(contains(state.out, "image 0"));
    CHECK(contains(state.out, R"(: unfinished; command buffer "bake"; fence "baked")"));
    CHECK_FALSE(contains(state.out, R"("finished")"));
    CHECK(contains(state.out, R"(Nothing has submitted fence "forgotten" since it was reset)"));
}

TEST_CASE("a program that is drawing can be inspected again and again, and draws no message") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, {.settings = {{"stall_ms", "5000"}}});
    std::atomic<bool> stop = false;
    Thread frames("frames", [&, done = gpu.fence(), work = gpu.work()] {
        while (!stop && gpu.queue().submit({.commands = {work}, .fence = done}) == VK_SUCCESS) {
            if (const VkResult result = done.wait()) return result;
            done.reset();
        }
        return VK_SUCCESS;
    });

    for (int round = 0; round < 3; ++round) CHECK(contains(inspect_self().out, "Work in flight"));
    stop = true;

    CHECK(frames.join() == VK_SUCCESS);
    CHECK(gpu.messages().empty());
}

TEST_CASE("a program whose driver hangs in a query is said not to answer") {
    Watched gpu(native_sim, {.settings = {{"stall_ms", "0"}}});
    std::promise<void> mended;
    const std::shared_future<void> is_mended = mended.get_future();
    gpu.queue().submit({.commands = {gpu.endless("bake")}, .fence = gpu.fence()});
    gpu.sim().on_call([is_mended](std::string_view call) {
        if (call == "vkGetFenceStatus" || call == "vkWaitForFences") is_mended.wait_for(patience);
    });

    const Outcome state = inspect_self();
    mended.set_value();
    gpu.sim().release_all();

    CHECK(state.status == 2);
    CHECK(contains(state.err, "does not answer within 4 s"));
}
