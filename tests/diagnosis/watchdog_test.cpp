// When the watchdog speaks, and when it keeps quiet.

#include <future>

#include "watched.h"

using namespace signalbox::test;

TEST_CASE("a stall is reported once, with a short follow-up when it ends") {
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(platform);
    Watched gpu(platform);
    const Held held(gpu);

    const Stall stall = gpu.stall([&] { return held.wait(); },
                                  [&] {
                                      gpu.pass(quiet_time);
                                      held.release();
                                  });

    CHECK_SAYS(stall.follow_up, R"("render")");
    CHECK(lines_of(stall.follow_up.text).size() <= 2);
    CHECK(gpu.messages().empty());
    CHECK(gpu.report_files().size() == 1);
}

TEST_CASE("the follow-up never overtakes its report") {
    Watched gpu(native_lavapipe, {}, WatchdogClock::real);
    const Held held(gpu);
    std::promise<void> returned;
    std::vector<std::string> finished;
    std::atomic<bool> both_finished = false;
    // The wait ends while the report is being delivered.
    gpu.messages().on_message([&](const Message& message) {
        if (message.id != "SIGNALBOX-stall-ended") {
            Thread([&] { return held.input.signal(1); }).join();
            returned.get_future().wait_for(patience);
        }
        finished.push_back(message.id);
        both_finished = finished.size() == 2;
    });

    CHECK(held.wait() == VK_SUCCESS);
    returned.set_value();

    gpu.messages().await("SIGNALBOX-stall-ended");
    gpu.messages().take("SIGNALBOX-stall-missing-signal");
    REQUIRE(eventually([&] { return both_finished.load(); }));
    CHECK(finished == Names{"SIGNALBOX-stall-missing-signal", "SIGNALBOX-stall-ended"});
}

TEST_CASE("delays made by shake are nobody's stall") {
    // Each batch waits for the one before, so the delays add up, and only the last shows its end.
    Watched gpu(emulated_sim, with_long_stalls({.settings = {{"shake", "1"}}}), WatchdogClock::real);
    const auto link = gpu.binary();
    const auto start = Clock::now();

    gpu.queue().submit({.signal = {link}});
    for (int batch = 0; batch < 300; ++batch) gpu.queue().submit({.wait = {link}, .signal = {link}});
    gpu.queue().submit({.wait = {link}});
    CHECK(gpu.wait_idle() == VK_SUCCESS);

    CHECK(Clock::now() - start > 2 * long_stall_time);
    CHECK(gpu.messages().empty());
}

TEST_CASE("a later stall gets a report of its own") {
    Watched gpu(emulated_lavapipe);
    auto input = gpu.timeline("input");

    for (const uint64_t value : {1, 2}) {
        gpu.queue().submit({.wait = {{input, value}}});
        const Stall stall = gpu.stall([&] { return gpu.wait_idle(); }, [&] { input.signal(value); });
        CHECK(stall.graph.roots() == Names{"input >= " + std::to_string(value)});
        CHECK(gpu.report_files().size() == value);
    }
}

TEST_CASE("a loop that retries one wait with a short timeout is one stall") {
    const Platform platform = GENERATE(native_lavapipe, emulated_lavapipe, old_lavapipe);
    const bool on_fence = GENERATE(true, false);
    CAPTURE(platform, on_fence);
    Watched gpu(platform);
    const Held held(gpu);

    const Stall stall = gpu.stall(
        [&] {
            VkResult result = VK_TIMEOUT;
            while (result == VK_TIMEOUT)
                result = on_fence ? held.done.wait(millisecond) : held.output.wait(1, millisecond);
            return result;
        },
        [&] {
            gpu.pass(2 * stall_time);
            held.release();
        });

    CHECK(stall.graph.roots() == Names{"input >= 1"});
    CHECK(stall.after >= stall_time);
    CHECK(gpu.messages().empty());
}

TEST_CASE("a wait that timed out and was given up is not a stall") {
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(platform);
    Watched gpu(platform, with_long_stalls());
    const Held held(gpu);

    CHECK(held.output.wait(1, millisecond) == VK_TIMEOUT);
    gpu.pass(long_stall_time * 3 / 2);

    CHECK(gpu.messages().empty());
    held.release();
}

TEST_CASE("a long wait is not a stall while the GPU gets through its work") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform, with_long_stalls());
    auto frames = gpu.timeline("frames");
    VkCommandBuffer slow = gpu.record(
        [&](VkCommandBuffer commands) { gpu.sim().call_back(commands, [&] { gpu.pass(long_stall_time / 10); }); });

    for (uint64_t frame = 1; frame <= 30; ++frame)
        gpu.queue().submit({.commands = {slow}, .signal = {{frames, frame}}});

    CHECK(gpu.wait_idle() == VK_SUCCESS);
    CHECK(gpu.messages().empty());
}

TEST_CASE("held work is not a stall until a thread waits for it") {
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(platform);
    Watched gpu(platform);
    const Held held(gpu);

    gpu.pass(quiet_time);
    CHECK(gpu.messages().empty());

    const Stall stall = gpu.stall([&] { return held.wait(); }, [&] { held.release(); });
    CHECK(stall.after >= stall_time);  // The idle time did not count.
}

TEST_CASE("the watchdog is off with stall_ms at 0, and with validation off") {
    const auto setting = GENERATE(Variables{{"stall_ms", "0"}}, Variables{{"validation", "false"}});
    Watched gpu(emulated_lavapipe, {.settings = setting}, WatchdogClock::real);
    const Held held(gpu);

    CHECK(held.output.wait(1, std::chrono::nanoseconds(quiet_time).count()) == VK_TIMEOUT);

    CHECK(gpu.messages().empty());
    held.release();
}

TEST_CASE("progress on one device does not hide a stall on another") {
    Watched gpu(native_lavapipe);
    Gpu busy = gpu.another_device();
    auto frames = busy.timeline("frames");
    const Held held(gpu);
    const std::jthread ticker([&](const std::stop_token& stop) {
        for (uint64_t frame = 1; !stop.stop_requested(); std::this_thread::sleep_for(1ms)) frames.signal(frame++);
    });

    const Stall stall = gpu.stall([&] { return held.wait(); }, [&] { held.release(); });

    CHECK(stall.graph.roots() == Names{"input >= 1"});
}

TEST_CASE("the application's calls go on while the watchdog is held up in a callback") {
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(platform);
    std::promise<void> let_go;
    const auto let_go_of = let_go.get_future();
    std::atomic<bool> gave_up = false;
    Watched gpu(platform, {}, WatchdogClock::real);
    const Held held(gpu);
    gpu.messages().ignore("SIGNALBOX-stall-ended");
    gpu.messages().on_message([&](const Message& message) {
        if (message.id != "SIGNALBOX-stall-missing-signal") return;
        gave_up = let_go_of.wait_for(patience) == std::future_status::timeout;
    });

    Thread waiter("waiter", [&] { return held.wait(); });
    gpu.messages().await("SIGNALBOX-stall-missing-signal");
    held.release();
    CHECK(waiter.join() == VK_SUCCESS);
    CHECK(gpu.queue().submit({.signal = {{held.output, 2}}}) == VK_SUCCESS);
    CHECK(held.output.wait(2) == VK_SUCCESS);

    CHECK_FALSE(gave_up);
    let_go.set_value();
}

TEST_CASE("the watchdog ends with its device, without waiting out its period") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched first(platform, {.settings = {{"stall_ms", "3600000"}}});
    std::thread([] {}).join();  // A sanitizer starts a thread of its own with the first one.
    const int threads = count_threads();

    {
        Gpu gpu = first.another_device();
        const Held held(gpu);
        CHECK(held.output.wait(1, millisecond) == VK_TIMEOUT);
        held.release();
    }

    CHECK(eventually([&] { return count_threads() <= threads; }));
}
