// Command buffers, events and queries in the simulated driver.
#include <array>

#include "bare.h"

using namespace signalbox::test;

namespace {

constexpr VkCommandBufferLevel secondary_level = VK_COMMAND_BUFFER_LEVEL_SECONDARY;

// Each query's value, then whether it is available.
using Results = std::array<uint64_t, 4>;

VkResult read_two(const Gpu& gpu, VkQueryPool pool, Results& results, VkQueryResultFlags flags = 0) {
    return vkGetQueryPoolResults(gpu.device(), pool, 0, 2, sizeof results, results.data(), sizeof results / 2,
                                 flags | VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WITH_AVAILABILITY_BIT);
}

}  // namespace

TEST_CASE("a secondary runs in its place, and is pending with its primary") {
    auto gpu = bare();
    VkCommandPool pool = gpu.command_pool();
    const auto secondary = gpu.command_buffer(pool, secondary_level);
    const auto primary = gpu.command_buffer(gpu.command_pool());
    secondary.record([&](VkCommandBuffer commands) { gpu.sim().mark(commands, 2); });
    primary.record([&](VkCommandBuffer commands) {
        gpu.sim().mark(commands, 1);
        primary.execute(secondary);
        gpu.sim().mark(commands, 3);
    });
    gpu.sim().pause(gpu.queue());
    gpu.queue().submit({.commands = {primary}});
    vkTrimCommandPool(gpu.device(), pool, 0);
    CHECK(take_kinds(gpu.sim()).empty());

    SECTION("begun") {
        secondary.begin();
    }
    SECTION("reset") {
        secondary.reset();
    }
    SECTION("freed") {
        secondary.free();
    }
    SECTION("its pool reset") {
        vkResetCommandPool(gpu.device(), pool, 0);
    }
    SECTION("its pool destroyed") {
        gpu.destroy(pool);
    }
    CHECK(take_kinds(gpu.sim()) == "in-use");
    gpu.sim().resume(gpu.queue());
    gpu.wait_idle();
    CHECK(gpu.sim().markers() == std::vector<uint32_t>{1, 2, 3});
}

TEST_CASE("a primary is invalid once what it recorded has changed") {
    auto gpu = bare();
    VkCommandPool pool = gpu.command_pool();
    VkEvent event = gpu.event();
    const auto secondary = gpu.command_buffer(pool, secondary_level);
    const auto primary = gpu.command_buffer(pool);
    const auto other = gpu.command_buffer(pool);
    secondary.record([&](VkCommandBuffer commands) { vkCmdSetEvent(commands, event, VK_PIPELINE_STAGE_TRANSFER_BIT); });
    primary.record([&](VkCommandBuffer) { primary.execute(secondary); });
    gpu.queue().submit({.commands = {primary}});
    gpu.wait_idle();

    SECTION("the secondary is recorded again") {
        secondary.record();
    }
    SECTION("the secondary is freed") {
        secondary.free();
    }
    SECTION("the secondary goes into another primary") {
        other.record([&](VkCommandBuffer) { other.execute(secondary); });
    }
    SECTION("the event is destroyed") {
        gpu.destroy(event);
    }
    CHECK(take_kinds(gpu.sim()).empty());
    gpu.queue().submit({.commands = {primary}});
    CHECK(take_kinds(gpu.sim()) == "command-buffer-state");
}

TEST_CASE("the second version of the event commands sets, waits and resets") {
    auto gpu = bare();
    VkEvent go = gpu.event();
    VkEvent reached = gpu.event();
    const VkDependencyInfo dependency{VK_STRUCTURE_TYPE_DEPENDENCY_INFO};
    gpu.queue().submit({.commands = {gpu.record([&](VkCommandBuffer commands) {
                            gpu.vk().cmd_set_event2(commands, reached, &dependency);
                            gpu.vk().cmd_wait_events2(commands, 1, &go, &dependency);
                            gpu.vk().cmd_reset_event2(commands, reached, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT);
                        })}});
    REQUIRE(gpu.sim().wait_until_settled());
    CHECK(vkGetEventStatus(gpu.device(), reached) == VK_EVENT_SET);

    vkSetEvent(gpu.device(), go);
    gpu.wait_idle();
    CHECK(vkGetEventStatus(gpu.device(), reached) == VK_EVENT_RESET);
}

TEST_CASE("timestamps become available as their commands run") {
    auto gpu = bare({.host_query_reset = true});
    VkQueryPool pool = gpu.query_pool(2);
    gpu.sim().hold_marker(1);
    gpu.queue().submit({.commands = {gpu.record([&](VkCommandBuffer commands) {
                            vkCmdResetQueryPool(commands, pool, 0, 2);
                            vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, pool, 0);
                            gpu.sim().mark(commands, 1);
                            gpu.vk().cmd_write_timestamp2(commands, VK_PIPELINE_STAGE_2_TRANSFER_BIT, pool, 1);
                        })}});
    REQUIRE(gpu.sim().wait_for_held_marker(1));
    Results results{9, 9, 9, 9};
    CHECK(read_two(gpu, pool, results) == VK_NOT_READY);
    CHECK(results == Results{1, 1, 9, 0});

    Thread reader("reader", [&] { return read_two(gpu, pool, results, VK_QUERY_RESULT_WAIT_BIT); });
    REQUIRE(gpu.sim().wait_for_blocked_threads(1));
    gpu.sim().release_marker(1);
    CHECK(reader.join() == VK_SUCCESS);
    CHECK(results == Results{1, 1, 2, 1});

    gpu.vk().reset_query_pool(gpu.device(), pool, 0, 1);
    CHECK(read_two(gpu, pool, results) == VK_NOT_READY);
    CHECK(results == Results{1, 0, 2, 1});
}

TEST_CASE("a query needs a reset before each use, and not while it is in use") {
    auto gpu = bare({.host_query_reset = true});
    VkQueryPool pool = gpu.query_pool(2, VK_QUERY_TYPE_OCCLUSION);
    VkCommandBuffer count = gpu.record([&](VkCommandBuffer commands) {
        vkCmdBeginQuery(commands, pool, 0, 0);
        vkCmdEndQuery(commands, pool, 0);
    });
    gpu.vk().reset_query_pool(gpu.device(), pool, 0, 2);
    gpu.sim().pause(gpu.queue());
    gpu.queue().submit({.commands = {count}});
    gpu.vk().reset_query_pool(gpu.device(), pool, 1, 1);
    CHECK(take_kinds(gpu.sim()).empty());
    gpu.vk().reset_query_pool(gpu.device(), pool, 0, 1);
    CHECK(take_kinds(gpu.sim()) == "in-use");

    gpu.queue().submit({.commands = {count}});
    gpu.destroy(pool);
    CHECK(take_kinds(gpu.sim()) == "in-use");
    gpu.sim().resume(gpu.queue());
    gpu.wait_idle();
    CHECK(take_kinds(gpu.sim()) == "query-state");
}
