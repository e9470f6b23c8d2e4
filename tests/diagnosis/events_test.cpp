// Stalls that end at an event or a query.
#include "watched.h"

using namespace signalbox::test;

namespace {

constexpr VkPipelineStageFlags all_commands = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;

class Events : public Watched {
public:
    explicit Events(Platform platform, Options options = {})
        : Watched(platform, std::move(options)), uploaded(named(VK_OBJECT_TYPE_EVENT, event(), "uploaded")) {
        messages().ignore("VUID-vkSetEvent-event-09543");  // Only the host can free a batch that is stuck.
    }

    VkCommandBuffer setting() {
        const auto set = [&](VkCommandBuffer commands) { vkCmdSetEvent(commands, uploaded, all_commands); };
        return named(VK_OBJECT_TYPE_COMMAND_BUFFER, record(set), "upload");
    }
    VkCommandBuffer resetting() {
        return record([&](VkCommandBuffer commands) { vkCmdResetEvent(commands, uploaded, all_commands); });
    }
    VkCommandBuffer waiting() {
        return record([&](VkCommandBuffer commands) {
            vkCmdWaitEvents(commands, 1, &uploaded, all_commands | VK_PIPELINE_STAGE_HOST_BIT, all_commands, 0, nullptr,
                            0, nullptr, 0, nullptr);
        });
    }
    bool is_set() const { return vkGetEventStatus(device(), uploaded) == VK_EVENT_SET; }
    void set() const { vkSetEvent(device(), uploaded); }

    VkEvent uploaded;
};

class Timings : public Watched {
public:
    explicit Timings(Platform platform, Options options = {}, WatchdogClock clock = WatchdogClock::owned)
        : Watched(platform, std::move(options), clock),
          pool(named(VK_OBJECT_TYPE_QUERY_POOL, query_pool(2), "timings")) {}

    VkCommandBuffer resetting() {
        return record([&](VkCommandBuffer commands) { vkCmdResetQueryPool(commands, pool, 0, 2); });
    }
    VkCommandBuffer writing(uint32_t query) {
        return record([&](VkCommandBuffer commands) {
            vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, query);
        });
    }
    VkResult read(VkQueryResultFlags flags) const {
        uint64_t times[2];
        return vkGetQueryPoolResults(device(), pool, 0, 2, sizeof times, times, sizeof times[0],
                                     flags | VK_QUERY_RESULT_64_BIT);
    }

    VkQueryPool pool;
};

}  // namespace

TEST_CASE("a batch that waits for an event which was reset ends the chain at that reset") {
    const Platform platform = GENERATE(native_lavapipe, emulated_lavapipe, native_swiftshader);
    const bool on_host = GENERATE(true, false);
    CAPTURE(platform, on_host);
    Events gpu(platform);
    auto done = gpu.fence("done");

    gpu.queue().submit({.commands = {gpu.setting()}});
    if (!on_host) gpu.queue().submit({.commands = {gpu.resetting()}});
    REQUIRE(gpu.wait_idle() == VK_SUCCESS);
    if (on_host) vkResetEvent(gpu.device(), gpu.uploaded);
    gpu.queue().submit({.commands = {gpu.waiting()}});
    gpu.queue().submit({.commands = {gpu.work()}, .fence = done});
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { gpu.set(); });

    CHECK(stall.id == "SIGNALBOX-stall-event");
    CHECK(stall.graph.roots() == Names{"uploaded"});
    CHECK(stall.names(gpu.uploaded));
    CHECK(contains(opening_of(stall), on_host ? R"(reset on the host, with vkResetEvent, by thread "render")"
                                              : R"(reset by queue "q0" submit #2)"));
    CHECK_FALSE(stall.says("driver"));
}

TEST_CASE("a set that is queued behind its wait is named") {
    Events gpu(native_lavapipe);

    gpu.queue().submit({.commands = {gpu.waiting()}});
    gpu.queue().submit({.commands = {gpu.setting()}});
    const Stall stall = gpu.stall([&] { return gpu.wait_idle(); }, [&] { gpu.set(); });

    CHECK(stall.id == "SIGNALBOX-stall-event");
    CHECK_SAYS(stall, R"(Its next set, in queue "q0" submit #2, is queued behind the wait.)");
}

TEST_CASE("an event whose wait was met is not blamed for work that never ends") {
    const bool set_by_host = GENERATE(true, false);
    CAPTURE(set_by_host);
    Events gpu(native_sim, with_driver_stalls());
    auto done = gpu.fence("done");

    if (set_by_host) gpu.set();
    // It is unset again by the time that the work hangs.
    gpu.queue().submit(
        {.commands = {set_by_host ? gpu.work() : gpu.setting(), gpu.waiting(), gpu.resetting(), gpu.endless("blur")},
         .fence = done});
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { gpu.sim().release_all(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK_FALSE(stall.says("uploaded"));
}

TEST_CASE("polling an event names the command buffer that sets it and was not submitted") {
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(platform);
    Events gpu(platform);
    VkCommandBuffer upload = gpu.setting();

    const Stall stall = gpu.stall([&] { return poll_until([&] { return gpu.is_set(); }); },
                                  [&] { gpu.queue().submit({.commands = {upload}}); });

    CHECK(stall.id == "SIGNALBOX-stall-event");
    CHECK(stall.graph.roots() == Names{"uploaded"});
    CHECK(contains(stall.graph.cause, R"(command buffer "upload", which was recorded and not submitted)"));
}

TEST_CASE("polling an event follows the batch that sets it") {
    const bool held = GENERATE(true, false);
    CAPTURE(held);
    Events gpu(native_sim);
    auto input = gpu.timeline("input", held ? 0 : 1);
    const auto poll = [&] { return poll_until([&] { return gpu.is_set(); }); };

    gpu.sim().pause(gpu.queue());
    gpu.queue().submit({.wait = {{input, 1}}, .commands = {gpu.setting()}});
    if (held) {
        gpu.sim().release_all();
        CHECK(gpu.stall(poll, [&] { input.signal(1); }).graph.roots() == Names{"input >= 1"});
        return;
    }
    Thread poller(poll);
    gpu.pass(quiet_time);
    gpu.sim().release_all();
    CHECK(poller.join() == VK_SUCCESS);
    CHECK(gpu.messages().empty());
}

TEST_CASE("a read of a query that nothing writes names it and its reset") {
    const Platform platform = GENERATE(native_swiftshader, native_sim);
    const bool blocks = GENERATE(true, false);
    CAPTURE(platform, blocks);
    Timings gpu(platform);

    gpu.queue().submit({.commands = {gpu.resetting(), gpu.writing(0)}});
    REQUIRE(gpu.wait_idle() == VK_SUCCESS);
    const auto read = [&] {
        return blocks ? gpu.read(VK_QUERY_RESULT_WAIT_BIT) : poll_until([&] { return gpu.read(0) == VK_SUCCESS; });
    };
    const Stall stall = gpu.stall(read, [&] { gpu.queue().submit({.commands = {gpu.writing(1)}}); });

    CHECK(stall.id == "SIGNALBOX-stall-query");
    CHECK_SAYS(stall, "vkGetQueryPoolResults");
    CHECK(stall.graph.cause ==
          R"(No submit has written query 1 of query pool "timings" since it was reset by queue "q0" submit #1.)");
    CHECK(stall.names(gpu.pool));
    CHECK_FALSE(stall.says("query 0"));
}

TEST_CASE("losing the device ends a blocking read of a query, and a loop on an event") {
    const bool on_event = GENERATE(false, true);
    CAPTURE(on_event);
    Timings gpu(native_swiftshader, {.settings = {{"on_stall", "device_lost"}}}, WatchdogClock::real);
    VkEvent event = gpu.event();

    gpu.queue().submit({.commands = {gpu.resetting(), gpu.writing(0)}});
    VkResult result = on_event ? VK_EVENT_RESET : gpu.read(VK_QUERY_RESULT_WAIT_BIT);
    poll_until([&] { return result != VK_EVENT_RESET || (result = vkGetEventStatus(gpu.device(), event)) < 0; });

    CHECK(result == VK_ERROR_DEVICE_LOST);
    gpu.messages().take(on_event ? "SIGNALBOX-stall-event" : "SIGNALBOX-stall-query");
}

TEST_CASE("a read of queries that slow work will write is silent") {
    Timings gpu(native_sim);

    gpu.queue().submit({.commands = {gpu.resetting(), gpu.writing(0), gpu.endless("long"), gpu.writing(1)}});
    REQUIRE(gpu.sim().wait_for_held_marker(1));
    Thread reader([&] { return gpu.read(VK_QUERY_RESULT_WAIT_BIT); });
    gpu.pass(quiet_time);
    gpu.sim().release_all();

    CHECK(reader.join() == VK_SUCCESS);
    CHECK(gpu.messages().empty());
}

TEST_CASE("a batch that copies a query which nothing writes, and waits for it, ends the chain at the query") {
    const bool written = GENERATE(false, true);
    CAPTURE(written);
    Timings gpu(native_sim, with_driver_stalls());
    const Buffer results = gpu.buffer();
    auto done = gpu.fence("done");
    VkCommandBuffer copy = gpu.record([&](VkCommandBuffer commands) {
        vkCmdCopyQueryPoolResults(commands, gpu.pool, 0, 2, results.handle, 0, 4, VK_QUERY_RESULT_WAIT_BIT);
    });
    VkCommandBuffer second = gpu.writing(1);

    gpu.queue().submit({.commands = {gpu.resetting(), gpu.writing(0), written ? second : gpu.work()}});
    REQUIRE(gpu.wait_idle() == VK_SUCCESS);
    // Whether or not this driver waits in the copy, the batch does not end.
    gpu.queue().submit({.commands = {copy, gpu.endless("after")}, .fence = done});
    const Stall stall = gpu.stall([&] { return done.wait(); },
                                  [&] {
                                      if (!written) gpu.queue(1).submit({.commands = {second}});
                                      gpu.sim().release_all();
                                  });

    CHECK(stall.id == (written ? "SIGNALBOX-stall-driver" : "SIGNALBOX-stall-query"));
    CHECK(stall.says("query 1") == !written);
    CHECK(gpu.sim().take_violations().empty() == written);
}
