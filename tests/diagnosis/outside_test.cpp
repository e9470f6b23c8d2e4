// Stalls that reach beyond one device: to another process, or to another device of this one.
#include "watched.h"

using namespace signalbox::test;

namespace {

constexpr auto opaque_fd = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;

Options with_fds() {
    return {.extensions = {VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME}};
}

/// One payload behind two handles.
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
    Watched gpu(native_swiftshader, with_driver_stalls(with_fds()));
    Gpu other = gpu.another_device();
    const Shared shared(other, gpu, false);
    auto done = gpu.fence("done");

    gpu.queue().submit({.wait = {shared.imported}, .fence = done});
    const Stall stall =
        gpu.stall([&] { return done.wait(); }, [&] { other.queue().submit({.signal = {shared.exported}}); });

    CHECK(stall.id == "SIGNALBOX-stall-outside-signal");
    CHECK_SAYS(stall, "Not ruled out: that signal has come");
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

TEST_CASE("a chain crosses to another device through a semaphore that the two share") {
    const bool timeline = GENERATE(true, false);
    CAPTURE(timeline);
    Watched gpu(native_sim, with_fds());
    Gpu decoder = gpu.another_device();
    gpu.name(VK_OBJECT_TYPE_DEVICE, gpu.device(), "display");
    decoder.name(VK_OBJECT_TYPE_DEVICE, decoder.device(), "decoder");
    const Shared shared(decoder, gpu, timeline);
    auto input = decoder.timeline("input");
    auto done = gpu.fence("done");

    decoder.queue().submit({.wait = {{input, 1}}, .signal = {{shared.exported, 1}}});
    gpu.queue().submit({.wait = {{shared.imported, 1}}, .fence = done});
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { input.signal(1); });

    CHECK(stall.id == "SIGNALBOX-stall-missing-signal");
    CHECK(stall.graph.roots() == Names{"input >= 1"});
    CHECK_SAYS(stall, R"(submit #1 on device "decoder" will signal)");
}

TEST_CASE("a device that waits for another's slow work through a shared timeline is silent") {
    Watched gpu(native_sim, with_fds());
    Gpu decoder = gpu.another_device();
    const Shared shared(decoder, gpu, true);

    gpu.sim().pause(decoder.queue());
    decoder.queue().submit({.commands = {decoder.work()}, .signal = {{shared.exported, 1}}});
    gpu.queue().submit({.wait = {{shared.imported, 1}}});
    Thread waiter([&] { return gpu.queue().wait_idle(); });
    gpu.pass(quiet_time);
    gpu.sim().release_all();

    CHECK(waiter.join() == VK_SUCCESS);
    CHECK(gpu.messages().empty());
}

TEST_CASE("a relay through the host between two devices is silent, and a stuck one is blamed on its GPU") {
    const Platform platform = GENERATE(sim_platforms());
    const bool stuck = GENERATE(false, true);
    CAPTURE(platform, stuck);
    Watched first(platform, {.settings = {{"stall_ms", "300"}, {"driver_stall_ms", stuck ? "600" : "60000"}}},
                  WatchdogClock::real);
    Gpu second = first.another_device();
    auto computed = first.timeline("computed");
    auto relayed = second.timeline("relayed");
    auto done = second.fence("done");

    first.queue().submit({.commands = {first.endless("simulate")}, .signal = {{computed, 1}}});
    Thread relay("relay", [&] { return computed.wait(1) == VK_SUCCESS ? relayed.signal(1) : VK_ERROR_UNKNOWN; });
    REQUIRE(relay.blocks());
    second.queue().submit({.wait = {{relayed, 1}}, .fence = done});
    Thread reader("reader", [&] { return done.wait(); });
    if (stuck) {
        const Message stall = first.await("SIGNALBOX-stall-driver");
        CHECK_SAYS(stall, R"("simulate")");
        CHECK_FALSE(stall.says("Nothing submitted"));
        first.messages().ignore("SIGNALBOX-stall-ended");
    } else {
        CHECK(relayed.wait(1, 700 * millisecond) == VK_TIMEOUT);
    }
    first.sim().release_all();

    CHECK(reader.join() == VK_SUCCESS);
    CHECK(first.messages().empty());
}
