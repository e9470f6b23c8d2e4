// Stalls that involve a payload shared through Win32 handles.
#include "diagnosis/watched.h"
#include "sharing/win32.h"

using namespace signalbox;
using namespace signalbox::test;

TEST_CASE("a wait for a D3D12 value is blamed on the outside wherever it stands among the frames") {
    const Platform platform = GENERATE(sim_platforms());
    const size_t awaited = GENERATE(0, 1, 2);
    CAPTURE(platform, awaited);
    Watched gpu(platform, with_driver_stalls(with_win32_sharing()));
    const sim::D3d12Fence input;
    const sim::D3d12Fence output;
    const Semaphore in = holding(gpu, input);
    const Semaphore out = holding(gpu, output);
    const Fence done[] = {gpu.fence(), gpu.fence(), gpu.fence()};

    for (uint64_t frame = 0; frame < 3; ++frame) {
        submit_d3d12(gpu.queue(), {.wait = {{in, 10 + frame}}});
        submit_d3d12(gpu.queue(), {.signal = {{out, 1 + frame}}});
        gpu.queue().submit({.fence = done[frame]});
    }
    input.signal(9 + awaited);
    REQUIRE(gpu.sim().wait_until_settled());
    const Stall stall = gpu.stall([&] { return done[awaited].wait(); }, [&] { input.signal(12); });

    CHECK(stall.id == "SIGNALBOX-stall-outside-signal");
    CHECK_SAYS(stall, R"(take "d3d" to )" + std::to_string(10 + awaited));
}

TEST_CASE("a D3D12 wait that is met or is not at the front is not blamed for stuck work") {
    const Platform platform = GENERATE(sim_platforms());
    const std::string how = GENERATE("zero", "signalled before", "signalled after", "behind the work");
    CAPTURE(platform, how);
    Watched gpu(platform, with_driver_stalls(with_win32_sharing()));
    const sim::D3d12Fence fence;
    const Semaphore d3d = holding(gpu, fence);
    auto done = gpu.fence();

    if (how == "signalled before") submit_d3d12(gpu.queue(1), {.signal = {{d3d, 2}}});
    if (how == "behind the work") {
        submit_d3d12(gpu.queue(), {.commands = {gpu.endless("draw")}, .signal = {{d3d, 1}}, .fence = gpu.fence()});
        submit_d3d12(gpu.queue(), {.wait = {{d3d, 2}}, .fence = done});
    } else {
        submit_d3d12(gpu.queue(),
                     {.wait = {{d3d, how == "zero" ? 0U : 1U}}, .commands = {gpu.endless("draw")}, .fence = done});
    }
    if (how == "signalled after") submit_d3d12(gpu.queue(1), {.signal = {{d3d, 2}}});
    const Stall stall = gpu.stall([&] { return done.wait(); },
                                  [&] {
                                      gpu.sim().release_all();
                                      fence.signal(2);
                                  });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK_SAYS(stall, R"("draw")");
}

TEST_CASE("slow work behind a wait that the outside has met is given the driver's time") {
    Watched gpu(GENERATE(sim_platforms()), with_win32_sharing());
    const sim::D3d12Fence fence;
    auto done = gpu.fence();

    submit_d3d12(gpu.queue(), {.wait = {{holding(gpu, fence), 1}}, .commands = {gpu.endless("draw")}, .fence = done});
    fence.signal(1);
    CHECK(done.wait(std::chrono::nanoseconds(quiet_time).count()) == VK_TIMEOUT);
    gpu.sim().release_all();

    CHECK(done.wait() == VK_SUCCESS);
    CHECK(gpu.messages().empty());
}

TEST_CASE("a D3D12 wait is followed to the process's own signal of its value") {
    const Platform platform = GENERATE(sim_platforms());
    const bool signal_first = GENERATE(false, true);
    CAPTURE(platform, signal_first);
    Watched gpu(platform, with_win32_sharing(), WatchdogClock::real);
    const Semaphore d3d = win32_semaphore_for(gpu, d3d12_fence);
    auto decode = gpu.timeline("decode");
    auto done = gpu.fence();

    if (!signal_first) submit_d3d12(gpu.queue(0), {.wait = {{d3d, 2}}, .fence = done});
    submit_d3d12(gpu.queue(1), {.signal = {{d3d, 1}}});
    submit_d3d12(gpu.queue(1), {.wait = {{decode, 1}}, .signal = {{d3d, 2}}});
    if (signal_first) submit_d3d12(gpu.queue(0), {.wait = {{d3d, 2}}, .fence = done});
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { decode.signal(1); });

    CHECK(stall.id == "SIGNALBOX-stall-missing-signal");
    CHECK(stall.graph.roots() == Names{"decode >= 1"});
}

TEST_CASE("a D3D12 signal that is queued behind the wait is not taken to end it") {
    Watched gpu(GENERATE(sim_platforms()), with_driver_stalls(with_win32_sharing()));
    const sim::D3d12Fence fence;
    const Semaphore d3d = holding(gpu, fence);

    submit_d3d12(gpu.queue(), {.wait = {{d3d, 1}}, .signal = {{d3d, 2}}});
    const Stall stall = gpu.stall([&] { return gpu.queue().wait_idle(); }, [&] { fence.signal(1); });

    CHECK(stall.id == "SIGNALBOX-stall-outside-signal");
    CHECK(stall.graph.roots() == Names{"d3d"});
}

TEST_CASE("a chain crosses to another device through any Win32 handle or name") {
    const Win32Route routes[] = {opaque_routes[0], opaque_routes[1], opaque_routes[2], {"D3D12", d3d12_fence}};
    const Win32Route route = routes[GENERATE(0, 1, 2, 3)];
    const bool exports_timeline = GENERATE(false, true);
    // Only a D3D12 fence can be held by both types of semaphore.
    const bool imports_timeline = exports_timeline != (route.type == d3d12_fence);
    CAPTURE(route.text, exports_timeline);
    Watched gpu(native_sim, with_win32_sharing());
    Gpu decoder = gpu.another_device();
    const Semaphore exported = route.exporter(decoder, exports_timeline);
    const Semaphore imported = imports_timeline ? gpu.timeline() : gpu.binary();
    REQUIRE(import_win32(gpu, imported, route.type, route.source(decoder, exported)) == VK_SUCCESS);
    auto input = decoder.timeline("input");
    auto done = gpu.fence();

    submit_d3d12(decoder.queue(), {.wait = {{input, 1}}, .signal = {{exported, 1}}});
    submit_d3d12(gpu.queue(), {.wait = {{imported, 1}}, .fence = done});
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { input.signal(1); });

    CHECK(stall.id == "SIGNALBOX-stall-missing-signal");
    CHECK(stall.graph.roots() == Names{"input >= 1"});
}

TEST_CASE("a wait for a fence that was shared through a Win32 handle is blamed on the outside") {
    Watched gpu(GENERATE(sim_platforms()), with_win32_sharing());
    Gpu other = gpu.another_device();
    const Fence original = win32_fence_for(other, nt_fence);
    auto imported = gpu.fence("imported");
    import_win32(gpu, imported, nt_fence, {export_win32(other, original, nt_fence)});

    const Stall stall = gpu.stall([&] { return imported.wait(); }, [&] { other.queue().submit({.fence = original}); });
    CHECK(stall.id == "SIGNALBOX-stall-outside-signal");
}

TEST_CASE("stuck work that acquires a keyed mutex names it as a suspect") {
    const uint32_t acquires = GENERATE(0, 1);
    Watched gpu(native_sim, with_driver_stalls(with_win32_sharing()));
    const KeyedMutexes mutexes(acquires, 1);
    auto done = gpu.fence();

    gpu.queue().submit({.commands = {gpu.endless("copy")}, .next = &mutexes.info});
    gpu.queue().submit({.fence = done});
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { gpu.sim().release_all(); });

    CHECK(stall.says("the keyed mutex that submit #1 acquires") == (acquires > 0));
}
