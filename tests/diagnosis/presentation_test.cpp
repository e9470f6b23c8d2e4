// Stalls that end at a swapchain.
#include <future>

#include "watched.h"

using namespace signalbox::test;

namespace {

Swapchain window(Watched& gpu, const std::string& name = "window") {
    Swapchain swapchain = gpu.swapchain();
    gpu.name(VK_OBJECT_TYPE_SWAPCHAIN_KHR, swapchain.handle(), name);
    return swapchain;
}

void show_frame(Watched& gpu, const Swapchain& swapchain) {
    auto acquired = gpu.binary();
    gpu.queue().present({.wait = {acquired}, .swapchain = swapchain, .image = swapchain.acquire({acquired}).image});
}

void check_blames_window(const Stall& stall) {
    CHECK(stall.id == "SIGNALBOX-stall-swapchain");
    CHECK(stall.graph.roots() == Names{"window"});
    CHECK(contains(opening_of(stall), "presentation engine"));
    CHECK_SAYS(stall, "hidden or minimised");
    CHECK_FALSE(stall.says("driver"));
}

}  // namespace

TEST_CASE("a blocked acquire is reported with its swapchain and the images that the application holds") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, with_driver_stalls({.swapchain = true}));
    auto swapchain = gpu.swapchain();
    gpu.name(VK_OBJECT_TYPE_SWAPCHAIN_KHR, swapchain.handle(), "window");
    auto acquired = gpu.fence();

    for (uint32_t image = 0; image < swapchain.image_count(); ++image) {
        REQUIRE(swapchain.acquire({.fence = acquired}).result == VK_SUCCESS);
        acquired.wait();
        acquired.reset();
    }
    // A present needs the swapchain, which a blocked acquire holds, so this one retries.
    std::mutex swapchain_mutex;
    const Stall stall = gpu.stall(
        [&] {
            for (;; std::this_thread::sleep_for(1ms)) {
                const std::lock_guard lock(swapchain_mutex);
                const VkResult result = swapchain.acquire({.fence = acquired, .timeout = 5 * millisecond}).result;
                if (result != VK_TIMEOUT) return result;
            }
        },
        [&] {
            const std::lock_guard lock(swapchain_mutex);
            gpu.queue().present({.swapchain = swapchain, .image = 0});
        });
    acquired.wait();

    CHECK(stall.id == "SIGNALBOX-stall-swapchain");
    for (const char* words : {"vkAcquireNextImageKHR", R"("window")", "holds 3 images"}) CHECK_SAYS(stall, words);
    CHECK(stall.graph.roots() == Names{"window"});
}

TEST_CASE("a blocked present wait is reported with its swapchain") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    VkPhysicalDevicePresentIdFeaturesKHR ids{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_ID_FEATURES_KHR, nullptr,
                                             VK_TRUE};
    const VkPhysicalDevicePresentWaitFeaturesKHR waits{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_WAIT_FEATURES_KHR,
                                                       &ids, VK_TRUE};
    const Names extensions{VK_KHR_PRESENT_ID_EXTENSION_NAME, VK_KHR_PRESENT_WAIT_EXTENSION_NAME};
    Watched gpu(platform, with_driver_stalls({.extensions = extensions, .swapchain = true, .device_next = &waits}));
    auto swapchain = gpu.swapchain();
    gpu.name(VK_OBJECT_TYPE_SWAPCHAIN_KHR, swapchain.handle(), "window");
    auto acquired = gpu.binary();
    const uint64_t id = 1;
    const VkPresentIdKHR present_id{VK_STRUCTURE_TYPE_PRESENT_ID_KHR, nullptr, 1, &id};
    const auto wait_for_present = gpu.proc<PFN_vkWaitForPresentKHR>("vkWaitForPresentKHR");

    gpu.sim().hold_presents();
    const uint32_t image = swapchain.acquire({.semaphore = acquired}).image;
    gpu.queue().present({.wait = {acquired}, .swapchain = swapchain, .image = image, .next = &present_id});
    const Stall stall = gpu.stall([&] { return wait_for_present(gpu.device(), swapchain, id, patience_ns); },
                                  [&] { gpu.sim().release_all(); });

    CHECK(stall.id == "SIGNALBOX-stall-swapchain");
    CHECK_SAYS(stall, "vkWaitForPresentKHR");
    CHECK(stall.graph.roots() == Names{"window"});
}

TEST_CASE("a chain through an acquire ends at the swapchain, whatever the thread waits for") {
    const Platform platform = GENERATE(sim_platforms());
    const Call call = GENERATE(blocking_calls());
    CAPTURE(platform, call);
    Watched gpu(platform, {.swapchain = true});
    const Swapchain swapchain = window(gpu);
    auto acquired = gpu.binary("acquired");
    auto drawn = gpu.timeline("drawn");
    auto done = gpu.fence("done");

    gpu.sim().hold_acquires();
    const uint32_t image = swapchain.acquire({acquired}).image;
    gpu.queue().submit({.wait = {acquired}, .commands = {swapchain.draw(image)}});
    gpu.queue().submit({.commands = {gpu.work()}, .signal = {{drawn, 1}}, .fence = done});

    check_blames_window(gpu.stall(
        [&] {
            return gpu.block_in(call, {drawn, 1}, done);
        },
        [&] { gpu.sim().release_all(); }));
}

TEST_CASE("a wait for the fence of an acquire or of a present ends at the swapchain") {
    const Platform platform = GENERATE(sim_platforms());
    const bool of_acquire = GENERATE(true, false);
    CAPTURE(platform, of_acquire);
    Watched gpu(platform, {.present_fences = true});
    const Swapchain swapchain = window(gpu);
    auto acquired = gpu.binary();
    auto fence = gpu.fence();

    if (of_acquire) {
        gpu.sim().hold_acquires();
        swapchain.acquire({.fence = fence});
    } else {
        gpu.sim().hold_presents();
        const uint32_t image = swapchain.acquire({acquired}).image;
        gpu.queue().present({.wait = {acquired}, .swapchain = swapchain, .image = image, .fence = fence});
    }

    check_blames_window(gpu.stall([&] { return fence.wait(); }, [&] { gpu.sim().release_all(); }));
}

TEST_CASE("a present that blocks ends at the swapchain") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, {.swapchain = true});
    const Swapchain swapchain = window(gpu);
    auto acquired = gpu.binary();
    std::promise<void> shown;
    const uint32_t image = swapchain.acquire({acquired}).image;
    gpu.sim().on_call([&](std::string_view call) {
        if (call == "vkQueuePresentKHR") shown.get_future().wait_for(patience);
    });

    check_blames_window(
        gpu.stall([&] { return gpu.queue().present({.wait = {acquired}, .swapchain = swapchain, .image = image}); },
                  [&] { shown.set_value(); }));
}

TEST_CASE("a frame that has its image and never ends is not blamed on the window") {
    const Platform platform = GENERATE(sim_platforms());
    const bool waits_for_present = GENERATE(false, true);
    CAPTURE(platform, waits_for_present);
    Watched gpu(platform, with_driver_stalls({.present_wait2 = true}));
    const Swapchain swapchain = window(gpu);
    auto acquired = gpu.binary();
    auto drawn = gpu.binary();
    auto done = gpu.fence("done");

    const uint32_t image = swapchain.acquire({acquired}).image;
    gpu.queue().submit({.wait = {acquired}, .commands = {gpu.endless("scene")}, .signal = {drawn}, .fence = done});
    gpu.queue().present({.wait = {drawn}, .swapchain = swapchain, .image = image, .id = 1});
    const Stall stall = gpu.stall([&] { return waits_for_present ? swapchain.wait_for_present(1) : done.wait(); },
                                  [&] { gpu.sim().release_all(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK(contains(stall.graph.cause, R"("scene")"));
}

TEST_CASE("a present behind work whose end nothing shows gets the longer period, and the report admits that work") {
    Watched gpu(native_sim, with_driver_stalls({.present_wait2 = true}));
    const Swapchain swapchain = window(gpu);
    auto acquired = gpu.binary();
    auto drawn = gpu.binary();

    const uint32_t image = swapchain.acquire({acquired}).image;
    gpu.queue().submit({.wait = {acquired}, .commands = {gpu.endless("scene")}, .signal = {drawn}});
    gpu.queue().present({.wait = {drawn}, .swapchain = swapchain, .image = image, .id = 1});
    const Stall stall = gpu.stall([&] { return swapchain.wait_for_present(1); }, [&] { gpu.sim().release_all(); });

    CHECK_SAYS(stall, R"(Not ruled out: queue "q0" submit #1)");
    CHECK(stall.after >= driver_stall_time);
}

TEST_CASE("a swapchain that yields no image is reported although another window goes on") {
    const Platform platform = GENERATE(sim_platforms());
    const bool recovers_often = GENERATE(false, true);
    CAPTURE(platform, recovers_often);
    Watched gpu(platform, with_long_stalls({.swapchain = true}));
    const Swapchain starved = window(gpu);
    const Swapchain other = window(gpu, "other");
    const auto frame = [&](bool refused) {
        if (refused) {
            gpu.sim().script_acquire(VK_NOT_READY);
            starved.acquire({.semaphore = gpu.binary(), .timeout = 0});
        } else {
            show_frame(gpu, starved);
        }
        show_frame(gpu, other);
    };

    if (recovers_often) {
        gpu.keep_doing([&](uint64_t step) { frame(step % 5 != 0); });
        CHECK(gpu.messages().empty());
        return;
    }
    std::atomic<bool> hidden = true;
    const auto run_frames = [&] {
        return poll_until([&] {
            const bool refused = hidden;
            frame(refused);
            return !refused;
        });
    };
    check_blames_window(gpu.stall(run_frames, [&] { hidden = false; }));
}

TEST_CASE("a loop of acquires from a swapchain that is out of date says so once") {
    Watched gpu(native_sim, {.swapchain = true});
    const Swapchain swapchain = window(gpu);
    const Swapchain fresh = swapchain.recreate();
    auto acquired = gpu.fence();
    std::atomic<bool> noticed = false;

    const auto acquire = [&] {
        return (noticed ? fresh : swapchain).acquire({.fence = acquired}).result == VK_SUCCESS;
    };
    const Stall stall = gpu.stall([&] { return poll_until(acquire); }, [&] { noticed = true; });
    acquired.wait();
    gpu.pass(quiet_time);

    CHECK(gpu.messages().empty());
    CHECK(stall.id == "SIGNALBOX-stall-swapchain");
    CHECK(stall.graph.cause == R"(Acquires from swapchain "window" return VK_ERROR_OUT_OF_DATE_KHR.)");
}
