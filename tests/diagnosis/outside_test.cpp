// Stalls whose cause the layer cannot see: another process, the GPU, the driver or the presentation engine.
#include "watched.h"

using namespace signalbox::test;

namespace {

constexpr auto opaque_fd = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
constexpr auto driver_stall_time = 200ms;

Options with_fds() {
    return {.extensions = {VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME}};
}

Options with_driver_stalls(Options options = {}) {
    options.settings.emplace_back("driver_stall_ms", std::to_string(driver_stall_time.count()));
    return options;
}

/// One payload behind two handles. Nothing tells the layer that they are the same.
struct Shared {
    Shared(Gpu& exporter, Gpu& importer, bool timeline) {
        const VkExportSemaphoreCreateInfo exportable{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr,
                                                     opaque_fd};
        exported = timeline ? exporter.timeline("exported", 0, &exportable) : exporter.binary("exported", &exportable);
        imported = timeline ? importer.timeline("imported") : importer.binary("imported");
        const VkSemaphoreGetFdInfoKHR get{VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr, exported, opaque_fd};
        VkImportSemaphoreFdInfoKHR import{VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR, nullptr, imported, 0,
                                          opaque_fd};
        must(exporter.proc<PFN_vkGetSemaphoreFdKHR>("vkGetSemaphoreFdKHR")(exporter.device(), &get, &import.fd),
             "export");
        must(importer.proc<PFN_vkImportSemaphoreFdKHR>("vkImportSemaphoreFdKHR")(importer.device(), &import), "import");
    }

    Semaphore exported, imported;
};

}  // namespace

TEST_CASE("a stall on a shared timeline says that the signal must come from outside") {
    const bool exports = GENERATE(true, false);
    CAPTURE(exports);
    Watched gpu(native_sim, with_fds());
    Gpu other = gpu.another_device();
    const Shared shared = exports ? Shared(gpu, other, true) : Shared(other, gpu, true);
    const Semaphore ours = exports ? shared.exported : shared.imported;
    const Semaphore theirs = exports ? shared.imported : shared.exported;

    gpu.queue().submit({.wait = {{ours, 2}}});
    const Stall stall = gpu.stall([&] { return gpu.queue().wait_idle(); }, [&] { theirs.signal(2); });

    CHECK(stall.id == "SIGNALBOX-stall-outside-signal");
    CHECK_SAYS(stall, "outside");
    CHECK(stall.graph.roots() == Names{exports ? "exported >= 2" : "imported >= 2"});
}

TEST_CASE("a stall on a shared binary semaphore says that the signal must come from outside") {
    Watched gpu(native_swiftshader, with_fds());
    Gpu other = gpu.another_device();
    const Shared shared(other, gpu, false);
    auto done = gpu.fence("done");

    gpu.queue().submit({.wait = {shared.imported}, .fence = done});
    const Stall stall =
        gpu.stall([&] { return done.wait(); }, [&] { other.queue().submit({.signal = {shared.exported}}); });

    CHECK(stall.id == "SIGNALBOX-stall-outside-signal");
    CHECK(stall.graph.roots() == Names{"imported"});
}

TEST_CASE("a cycle through a shared timeline is never called a proven deadlock") {
    Watched gpu(native_sim, with_fds());
    Gpu other = gpu.another_device();
    const Shared shared(gpu, other, true);

    gpu.queue().submit({.wait = {{shared.exported, 1}}});
    gpu.queue().submit({.signal = {{shared.exported, 2}}});
    const Stall stall = gpu.stall([&] { return gpu.queue().wait_idle(); }, [&] { shared.imported.signal(1); });

    CHECK_SAYS(stall, "outside");
    CHECK_FALSE(gpu.messages().saw_error());
}

TEST_CASE("work that never finishes is blamed on the GPU, after the longer period") {
    // Lavapipe 20.3 never sees an event that is set after its wait began.
    const Platform platform = GENERATE(native_lavapipe, emulated_lavapipe, native_swiftshader);
    CAPTURE(platform);
    Watched gpu(platform, with_driver_stalls());
    auto input = gpu.timeline("input", 1);
    auto output = gpu.timeline("output");
    auto gate = gpu.gate();

    gpu.queue().submit({.wait = {{input, 1}}, .commands = {gate}, .signal = {{output, 1}}});
    const Stall stall = gpu.stall([&] { return output.wait(1); }, [&] { gate.open(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK_SAYS(stall, R"(queue "q0" submit #1)");
    CHECK_SAYS(stall, "driver");
    CHECK(stall.graph.node("batch", "submit #1").root);
    CHECK(stall.after >= driver_stall_time);
}

TEST_CASE("the driver's period is six times stall_ms unless it is set") {
    Watched gpu(emulated_sim, {.settings = {{"driver_stall_ms", "0"}}});
    auto done = gpu.fence("done");

    gpu.sim().pause(gpu.queue());
    gpu.queue().submit({.commands = {gpu.work()}, .fence = done});
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { gpu.sim().release_all(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK(stall.after >= 6 * stall_time);
}

TEST_CASE("a driver that hangs on valid binary semaphores is blamed, not the program") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, with_driver_stalls());
    auto link = gpu.binary("link");

    gpu.sim().pause(gpu.queue());
    gpu.queue().submit({.signal = {link}});
    gpu.queue().submit({.wait = {link}});
    const Stall stall = gpu.stall([&] { return gpu.queue().wait_idle(); }, [&] { gpu.sim().release_all(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
}

TEST_CASE("a stuck batch is found between finished work and the work behind it") {
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(platform);
    Watched gpu(platform, with_driver_stalls());
    auto frames = gpu.timeline("frames");
    auto gate = gpu.gate();

    for (uint64_t frame = 1; frame <= 4; ++frame) {
        gpu.queue().submit({.commands = {frame == 2 ? gate.commands : gpu.work()}, .signal = {{frames, frame}}});
    }
    REQUIRE(eventually([&] { return frames.value() == 1; }));
    const Stall stall = gpu.stall([&] { return frames.wait(4); }, [&] { gate.open(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK(stall.graph.roots() == Names{R"(queue "q0" submit #2)"});
}

TEST_CASE("a stuck queue is found behind the queue that waits for it") {
    const Platform platform = GENERATE(sim_platforms());
    const bool binary = GENERATE(false, true);
    CAPTURE(platform, binary);
    Watched gpu(platform, with_driver_stalls());
    const Point computed = binary ? Point(gpu.binary("computed")) : Point(gpu.timeline("computed"), 1);
    auto done = gpu.fence("done");

    gpu.sim().pause(gpu.queue(1));
    gpu.queue(1).submit({.commands = {gpu.work()}, .signal = {computed}, .fence = gpu.fence()});
    gpu.queue(0).submit({.wait = {computed}, .commands = {gpu.work()}, .fence = done});
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { gpu.sim().release_all(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK(stall.graph.roots() == Names{R"(queue "q1" submit #1)"});
}

TEST_CASE("a wait for any with slow work behind one alternative is not a missing signal") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, with_driver_stalls());
    auto drawn = gpu.timeline("drawn");
    auto quit = gpu.timeline("quit");

    gpu.sim().pause(gpu.queue());
    gpu.queue().submit({.commands = {gpu.work()}, .signal = {{drawn, 1}}});
    const Stall stall = gpu.stall(
        [&] {
            return gpu.wait_any({{quit, 1}, {drawn, 1}});
        },
        [&] { gpu.sim().release_all(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
}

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

    CHECK(stall.id == "SIGNALBOX-stall-driver");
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

    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK_SAYS(stall, "vkWaitForPresentKHR");
    CHECK(stall.graph.roots() == Names{"window"});
}
