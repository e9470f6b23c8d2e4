// The GPU's own times in the trace. Each is held between moments that the test knows, never to a duration.
#include <thread>

#include "marked.h"

using namespace signalbox::test;

namespace {

int64_t steady_now() {
    return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

constexpr int64_t calibration_error = 2'000'000;

Options sim_with_clock(bool calibrated, const signalbox::sim::GpuClock& clock = {}) {
    Options options = sim_with(calibrated ? VK_EXT_CALIBRATED_TIMESTAMPS_EXTENSION_NAME : "");
    options.sim.clock = clock;
    return options;
}

}  // namespace

TEST_CASE("a batch ends when the GPU finished it, and not when the host looked") {
    const Driver driver = GENERATE(Driver::lavapipe, Driver::sim);
    const std::string emulation = GENERATE("off", "force");
    CAPTURE(driver, emulation);
    Options options = driver == Driver::sim ? sim_with_clock(true, {52.08F, 36, 0xffff12345678}) : Options{};
    options.settings = {{"emulation", emulation}};
    int64_t released = 0, finished = 0, looked = 0;

    const Traced trace = trace_of(options, [&](Marked& gpu) {
        auto input = gpu.timeline("input");
        auto done = gpu.fence();
        auto buffer = gpu.buffer();
        const Commands fill = [&](VkCommandBuffer commands) { vkCmdFillBuffer(commands, buffer.handle, 0, 4, 7); };
        gpu.queue().submit({.wait = {{input, 1}},
                            .commands = {gpu.primary("", {gpu.label("frame", {gpu.label("a"), gpu.label("b")})})}});
        gpu.queue().submit({.commands = {gpu.primary("", {fill})}, .fence = done});
        std::this_thread::sleep_for(20ms);
        released = steady_now();
        input.signal(1);
        REQUIRE(eventually([&] { return std::atomic_ref(buffer.words[0]).load() == 7; }));
        finished = steady_now();
        std::this_thread::sleep_for(20ms);
        looked = steady_now();
        done.wait();
    });

    REQUIRE(trace.batches.size() == 2);
    const Traced::Span& batch = trace.batches[0];
    CHECK(batch.detail == "calibrated");
    CHECK(batch.begin > released - calibration_error);
    CHECK(batch.end < finished + calibration_error);
    CHECK(trace.lives[0].end == batch.end);
    CHECK(trace.lives[0].end < looked);
    REQUIRE(trace.region_names() == Names{"frame", "a", "b"});
    CHECK(std::ranges::is_sorted(std::vector{batch.begin, trace.regions[0].begin, trace.regions[1].begin,
                                             trace.regions[1].end, trace.regions[2].begin, trace.regions[2].end,
                                             trace.regions[0].end, batch.end}));
}

TEST_CASE("a region lasts as long as its work, whatever the GPU's clock, and with or without calibration") {
    const bool calibrated = GENERATE(true, false);
    // The last wraps during the work.
    const auto about_to_wrap = static_cast<uint64_t>(-steady_now() - 10'000'000);
    const auto clock =
        GENERATE_COPY(values<signalbox::sim::GpuClock>({{1, 64, 1ULL << 62}, {83.3F, 48, 0}, {1, 36, about_to_wrap}}));
    int64_t submitted = 0, began = 0, ended = 0, looked = 0;

    const Traced trace = trace_of(sim_with_clock(calibrated, clock), [&](Marked& gpu) {
        const Commands work = [&](VkCommandBuffer commands) {
            gpu.sim().call_back(commands, [&] {
                began = steady_now();
                std::this_thread::sleep_for(30ms);
                ended = steady_now();
            });
        };
        const auto frame = gpu.primary("", {gpu.label("work", {work})});
        submitted = steady_now();
        gpu.queue().submit({.commands = {frame}});
        gpu.queue().wait_idle();
        looked = steady_now();
    });

    REQUIRE(trace.regions.size() == 1);
    CHECK(trace.batches.at(0).detail == (calibrated ? "calibrated" : "estimated"));
    CHECK(trace.regions[0].end - trace.regions[0].begin > ended - began - calibration_error);
    CHECK(trace.regions[0].begin >= submitted);
    CHECK(trace.regions[0].end < looked + calibration_error);
}

TEST_CASE("every run of a reused command buffer has its own times, in and out of render passes and secondaries") {
    const Traced trace = trace_of(sim_with_clock(true), [](Marked& gpu) {
        const auto draws =
            gpu.secondary("draws", {gpu.label("glass")}, VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT);
        const auto frame = gpu.primary(
            "frame", {Marked::render_pass(std::vector(40, gpu.label("tile"))),
                      Marked::render_pass({Marked::execute({draws})}, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS),
                      Marked::execute({gpu.secondary("blur", {})})});
        for (int run = 0; run < 3; ++run) {
            gpu.queue().submit({.commands = {frame}});
            gpu.queue().wait_idle();
        }
    });

    REQUIRE(trace.batches.size() == 3);
    for (const char* name : {"frame", "render pass 1", "render pass 2", "draws", "glass", "blur"})
        CHECK(std::ranges::count(trace.region_names(), name) == 3);
    CHECK(std::ranges::count(trace.region_names(), "tile") == 120);
    for (size_t run = 0; run < 3; ++run) CHECK(trace.batches[run].end - trace.batches[run].begin > 100);
}

TEST_CASE("runs that overlap get no times rather than wrong ones") {
    const Traced trace = trace_of({}, [](Marked& gpu) {
        auto input = gpu.timeline("input");
        const auto shared = gpu.primary("shared", {gpu.label("a")}, VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT);
        gpu.queue().submit({.wait = {{input, 1}}, .commands = {shared}});
        gpu.queue().submit({.commands = {shared}});
        input.signal(1);
        gpu.queue().wait_idle();
        gpu.queue().submit({.commands = {shared}});
    });

    REQUIRE(trace.batches.size() == 1);
    CHECK(trace.batches[0].name == "submit #3");
}

TEST_CASE("a batch that finishes is timed while a later one hangs") {
    const Traced trace = trace_of({}, [](Marked& gpu) {
        auto input = gpu.timeline("input");
        auto done = gpu.fence();
        gpu.queue().submit({.commands = {gpu.primary("first", {})}, .fence = done});
        gpu.queue().submit({.wait = {{input, 1}}, .commands = {gpu.primary("second", {})}});
        CHECK(done.wait() == VK_SUCCESS);
        input.signal(1);
    });

    CHECK(trace.region_names() == Names{"first", "second"});
}
