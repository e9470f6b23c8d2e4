// Cycles: errors at the call when nothing legal can break them, stalls when something could.
#include "watched.h"

using namespace signalbox::test;

TEST_CASE("a signal queued behind its own wait is an error at that submit") {
    const Platform platform = GENERATE(real_platforms());
    CAPTURE(platform);
    Watched gpu(platform, {.settings = {{"stall_ms", "0"}}});
    auto upload = gpu.timeline("upload");
    gpu.messages().reject_calls();

    REQUIRE(gpu.queue().submit({.wait = {{upload, 1}}}) == VK_SUCCESS);
    REQUIRE(gpu.queue().submit({.signal = {{upload, 1}}}) == VK_ERROR_VALIDATION_FAILED_EXT);
    // The refused submit left nothing behind, so this is legal.
    CHECK(upload.signal(1) == VK_SUCCESS);

    const Message message = gpu.messages().take("SIGNALBOX-deadlock");
    CHECK(message.is_error());
    CHECK(message.names(upload));
    for (const char* step : {"vkQueueSubmit", R"("upload" >= 1 (now 0))", "submit #1", "submit #2", "queued behind"}) {
        CHECK_SAYS(message, step);
    }
    const Report graph = gpu.report_of(message);
    CHECK(graph.severity == "error");
    CHECK(graph.node("timeline", "upload").cycle);
    for (const char* kind : {"waits-for", "signalled-by", "queued-behind"}) CHECK(graph.count_edges(kind, true) == 1);
}

TEST_CASE("a signal queued ahead of its wait is no deadlock") {
    const Platform platform = GENERATE(real_platforms());
    CAPTURE(platform);
    Watched gpu(platform);
    auto upload = gpu.timeline("upload");

    gpu.queue().submit({.signal = {{upload, 1}}});
    gpu.queue().submit({.wait = {{upload, 1}}});

    CHECK(gpu.queue().wait_idle() == VK_SUCCESS);
    CHECK(gpu.messages().empty());
}

TEST_CASE("a deadlock between the batches of one call is an error") {
    const Platform platform = GENERATE(lavapipe_platforms());
    const Entry entry = GENERATE(Entry::submit, Entry::submit2);
    CAPTURE(platform, entry);
    Watched gpu(platform);
    auto upload = gpu.timeline("upload");
    gpu.messages().reject_calls();

    REQUIRE(gpu.queue().send_all(entry, {{.wait = {{upload, 1}}}, {.signal = {{upload, 1}}}}) ==
            VK_ERROR_VALIDATION_FAILED_EXT);
    CHECK(gpu.messages().take_ids() == Names{"SIGNALBOX-deadlock"});
}

TEST_CASE("a batch that signals no higher than it waits draws one error through any call") {
    const Entry entry = GENERATE(Entry::submit, Entry::submit2, Entry::bind_sparse);
    CAPTURE(entry);
    Watched gpu(emulated_sim);
    auto frames = gpu.timeline("frames");
    gpu.messages().reject_calls();

    REQUIRE(gpu.queue().send(entry, {.wait = {{frames, 2}}, .signal = {{frames, 2}}}) ==
            VK_ERROR_VALIDATION_FAILED_EXT);
    gpu.messages().take(entry == Entry::submit2 ? "03881" : "SIGNALBOX-signal-not-above-wait");
    CHECK(gpu.messages().empty());
}

TEST_CASE("a ring of queues is an error at the submit that closes it") {
    const Platform platform = GENERATE(sim_platforms());
    const size_t queues = GENERATE(2, 4);
    const Entry entry = GENERATE(Entry::submit, Entry::submit2, Entry::bind_sparse);
    CAPTURE(platform, queues, entry);
    Watched gpu(platform);
    std::vector<Semaphore> stages(queues);
    for (size_t index = 0; index < queues; ++index) stages[index] = gpu.timeline("stage " + std::to_string(index));
    gpu.messages().reject_calls();

    for (size_t index = 0; index < queues; ++index) {
        const Batch link{.wait = {{stages[index], 1}}, .signal = {{stages[(index + 1) % queues], 1}}};
        const bool closes = index + 1 == queues;
        REQUIRE(gpu.queue(index).send(entry, link) == (closes ? VK_ERROR_VALIDATION_FAILED_EXT : VK_SUCCESS));
    }
    stages[0].signal(1);

    const Message message = gpu.messages().take("SIGNALBOX-deadlock");
    for (size_t index = 0; index < queues; ++index) {
        CHECK_SAYS(message, "\"stage " + std::to_string(index) + "\" >= 1");
        CHECK_SAYS(message, "queue \"q" + std::to_string(index) + "\"");
    }
    CHECK(gpu.report_of(message).count_edges("signalled-by", true) == queues);
}

TEST_CASE("a cycle through the order of two queues is an error") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform);
    auto left = gpu.timeline("left");
    auto right = gpu.timeline("right");
    gpu.messages().reject_calls();

    gpu.queue(0).submit({.wait = {{left, 1}}});
    gpu.queue(1).submit({.wait = {{right, 1}}});
    REQUIRE(gpu.queue(0).submit({.signal = {{right, 1}}}) == VK_SUCCESS);
    REQUIRE(gpu.queue(1).submit({.signal = {{left, 1}}}) == VK_ERROR_VALIDATION_FAILED_EXT);
    left.signal(1);

    CHECK(gpu.report_of(gpu.messages().take("SIGNALBOX-deadlock")).count_edges("queued-behind", true) == 2);
}

TEST_CASE("a cycle that a host signal could break is only a stall") {
    const Platform platform = GENERATE(real_platforms());
    CAPTURE(platform);
    Watched gpu(platform);
    auto upload = gpu.timeline("upload");

    gpu.queue().submit({.wait = {{upload, 1}}});
    gpu.queue().submit({.signal = {{upload, 2}}});
    CHECK(gpu.messages().empty());
    const Stall stall = gpu.stall([&] { return gpu.queue().wait_idle(); }, [&] { upload.signal(1); });

    CHECK(stall.id == "SIGNALBOX-stall-missing-signal");
    CHECK_SAYS(stall, "queued behind");
    CHECK_SAYS(stall, "Signal 1 from the host");
    CHECK(stall.graph.roots() == Names{"upload >= 1"});
    CHECK(stall.graph.count_edges("queued-behind", true) == 1);
}

TEST_CASE("room at one link keeps a ring of queues from being proven") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform);
    auto tight = gpu.timeline("tight");
    auto loose = gpu.timeline("loose");

    gpu.queue(0).submit({.wait = {{tight, 1}}, .signal = {{loose, 2}}});
    gpu.queue(1).submit({.wait = {{loose, 1}}, .signal = {{tight, 1}}});
    CHECK(gpu.messages().empty());
    const Stall stall = gpu.stall([&] { return loose.wait(2); }, [&] { loose.signal(1); });

    CHECK(stall.id == "SIGNALBOX-stall-missing-signal");
    CHECK(stall.graph.roots() == Names{"loose >= 1"});
    CHECK(stall.graph.count_edges("signalled-by", true) == 2);
}

TEST_CASE("a cycle through the queue order of a sparse bind is only a stall") {
    // A driver is free to run the submit first. Emulation keeps a queue's order.
    Watched gpu(emulated_sim, {.settings = {{"on_stall", "device_lost"}}}, WatchdogClock::real);
    auto upload = gpu.timeline("upload");

    gpu.queue().bind_sparse({.wait = {{upload, 1}}});
    gpu.queue().submit({.signal = {{upload, 1}}});
    CHECK(gpu.messages().empty());
    CHECK(gpu.wait_idle() == VK_ERROR_DEVICE_LOST);

    const Report graph = gpu.report_of(gpu.messages().take("SIGNALBOX-stall-cycle"));
    CHECK(graph.node("timeline", "upload").cycle);
    CHECK(graph.count_edges("queued-behind", true) == 1);
}

TEST_CASE("room below the awaited value does not save a cycle") {
    Watched gpu(emulated_lavapipe);
    auto upload = gpu.timeline("upload");
    gpu.messages().reject_calls();

    gpu.queue().submit({.wait = {{upload, 5}}});
    REQUIRE(gpu.queue().submit({.signal = {{upload, 5}}}) == VK_ERROR_VALIDATION_FAILED_EXT);
    upload.signal(5);

    CHECK(gpu.messages().take_ids() == Names{"SIGNALBOX-deadlock"});
}

TEST_CASE("a cycle with a way out on another queue is blamed on what holds that way up") {
    const Platform platform = GENERATE(sim_platforms());
    CAPTURE(platform);
    Watched gpu(platform);
    auto disk = gpu.timeline("disk");
    auto upload = gpu.timeline("upload");

    gpu.queue(0).submit({.wait = {{upload, 1}}});
    gpu.queue(0).submit({.signal = {{upload, 2}}});
    gpu.queue(1).submit({.wait = {{disk, 1}}, .signal = {{upload, 1}}});
    const Stall stall = gpu.stall([&] { return upload.wait(2); }, [&] { disk.signal(1); });

    CHECK(stall.id == "SIGNALBOX-stall-missing-signal");
    CHECK(stall.graph.roots() == Names{"disk >= 1"});
}

TEST_CASE("a deadlock through 100,000 batches is proven, in under 40 lines") {
    constexpr uint64_t batches = 100'000;
    Watched gpu(emulated_sim, {.sim = {.recording = false}});
    auto start = gpu.timeline("start");
    auto chain = gpu.timeline("chain");
    gpu.messages().reject_calls();

    gpu.queue(1).submit({.wait = {{start, 1}}, .signal = {{chain, 1}}});
    for (uint64_t value = 2; value <= batches; ++value) {
        gpu.queue(value % 2).submit({.wait = {{chain, value - 1}}, .signal = {{chain, value}}});
    }
    REQUIRE(gpu.queue(2).submit({.wait = {{chain, batches}}, .signal = {{start, 1}}}) ==
            VK_ERROR_VALIDATION_FAILED_EXT);
    start.signal(1);

    const Message message = gpu.messages().take("SIGNALBOX-deadlock");
    CHECK_SAYS(message, R"("start" >= 1)");
    CHECK(lines_of(message.text).size() < 40);
}
