// Which uses of command buffers, events and queries are on record: after a submit that did not reach the driver, after
// results that were only partly available, and on several queues.
#include <array>

#include "harness/test.h"

namespace signalbox::test {
namespace {

constexpr VkPipelineStageFlagBits last_stage = VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT;

Options with_host_reset() {
    Options options{.driver = Driver::sim, .sim = {.timelines = true}};
    options.host_query_reset = true;
    return options;
}

/// The callback rejects the call, or else the driver fails it.
void submit_in_vain(Gpu& gpu, VkCommandBuffer commands, bool by_callback) {
    const Fence signalled = gpu.fence("", VK_FENCE_CREATE_SIGNALED_BIT);
    if (!by_callback) gpu.sim().fail_call("vkQueueSubmit");
    CHECK(gpu.queue().submit({.commands = {commands, commands}, .fence = by_callback ? signalled : Fence()}) !=
          VK_SUCCESS);
    if (by_callback) gpu.messages().take("00063");
}

VkCommandBuffer write_query(Gpu& gpu, VkQueryPool pool, uint32_t query) {
    return gpu.record([&](VkCommandBuffer into) {
        vkCmdResetQueryPool(into, pool, query, 1);
        vkCmdWriteTimestamp(into, last_stage, pool, query);
    });
}

/// Whether resetting these queries on the host is reported.
bool is_in_use(Gpu& gpu, VkQueryPool pool, uint32_t first, uint32_t count = 1) {
    gpu.vk().reset_query_pool(gpu.device(), pool, first, count);
    return gpu.messages().count("02741") > 0 && gpu.messages().take("02741").is_error();
}

}  // namespace

TEST_CASE("a rejected submit leaves a command buffer pending in its earlier one") {
    Gpu gpu(with_host_reset());
    const CommandBuffer buffer = gpu.command_buffer(gpu.command_pool()).record();
    const Fence done = gpu.fence();
    gpu.queue().submit({.commands = {buffer}, .fence = done});
    gpu.messages().reject_calls();
    CHECK(gpu.queue().submit({.commands = {buffer}}) == VK_ERROR_VALIDATION_FAILED_EXT);
    gpu.messages().take("00071");

    SECTION("so resetting it is reported") {
        buffer.reset();
        CHECK(gpu.messages().take("00045").says("submit #1"));
    }
    SECTION("until that has finished") {
        done.wait();
        CHECK(buffer.reset() == VK_SUCCESS);
    }
}

TEST_CASE("simultaneous use is advised for a buffer that is submitted twice, unless it is a one-time buffer") {
    Gpu gpu(with_host_reset());
    const bool one_time = GENERATE(true, false);
    const CommandBuffer buffer =
        gpu.command_buffer(gpu.command_pool()).record({}, one_time ? VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT : 0);
    gpu.messages().reject_calls();

    gpu.queue().submit({.commands = {buffer}});
    gpu.queue().submit({.commands = {buffer}});

    const Message message = gpu.messages().take("00071");
    CHECK(message.says("SIMULTANEOUS_USE") == !one_time);
    CHECK(message.says("must then be recorded again") == one_time);
}

TEST_CASE("a wait for an acquire that failed is told to leave out the whole frame") {
    Gpu gpu({.driver = Driver::sim, .swapchain = true});
    const Swapchain swapchain = gpu.swapchain();
    const Semaphore acquired = gpu.binary();
    uint32_t image = 0;
    gpu.sim().script_acquire(VK_ERROR_OUT_OF_DATE_KHR);
    vkAcquireNextImageKHR(gpu.device(), swapchain, 0, acquired, VK_NULL_HANDLE, &image);
    gpu.messages().reject_calls();

    gpu.queue().submit({.wait = {acquired}});

    CHECK(gpu.messages().take("03238").says("neither draw nor present"));
}

TEST_CASE("a submit that is rejected or fails leaves an event in use by its earlier one") {
    Gpu gpu(with_host_reset());
    VkEvent event = gpu.event();
    VkCommandBuffer sets = gpu.record([&](VkCommandBuffer into) { vkCmdSetEvent(into, event, last_stage); });
    gpu.queue().submit({.commands = {sets}});
    gpu.messages().reject_calls();
    submit_in_vain(gpu, sets, GENERATE(true, false));

    SECTION("so destroying it is reported") {
        vkDestroyEvent(gpu.device(), event, nullptr);
        CHECK(gpu.messages().take("01145").says("submit #1"));
    }
    SECTION("until its status shows that to have run") {
        REQUIRE(eventually([&] { return vkGetEventStatus(gpu.device(), event) == VK_EVENT_SET; }));
        gpu.destroy(event);
        CHECK(gpu.messages().empty());
    }
}

TEST_CASE("a submit that is rejected or fails leaves a query in use by its earlier one") {
    Gpu gpu(with_host_reset());
    VkQueryPool pool = gpu.query_pool(4);
    gpu.queue().submit({.commands = {write_query(gpu, pool, 1)}});
    gpu.messages().reject_calls();
    submit_in_vain(gpu, gpu.record([&](VkCommandBuffer into) { vkCmdResetQueryPool(into, pool, 0, 4); }),
                   GENERATE(true, false));

    CHECK_FALSE(is_in_use(gpu, pool, 2, 2));
    CHECK(is_in_use(gpu, pool, 1));
    uint32_t result = 0;
    vkGetQueryPoolResults(gpu.device(), pool, 1, 1, sizeof result, &result, sizeof result, VK_QUERY_RESULT_WAIT_BIT);
    CHECK_FALSE(is_in_use(gpu, pool, 0, 4));
}

TEST_CASE("a stall says that the submit which was to set an event or write a query has failed") {
    Options options = with_host_reset();
    options.settings = {{"stall_ms", "20"}};
    Gpu gpu(options);
    gpu.messages().ignore("SIGNALBOX-stall-ended");
    VkEvent event = gpu.event();
    VkQueryPool pool = gpu.query_pool(2);
    VkCommandBuffer sets = gpu.record([&](VkCommandBuffer into) { vkCmdSetEvent(into, event, last_stage); });
    VkCommandBuffer writes = write_query(gpu, pool, 1);
    const bool on_event = GENERATE(true, false);
    submit_in_vain(gpu, on_event ? sets : writes, false);

    Thread waiter([&] {
        uint32_t result = 0;
        if (on_event)
            return eventually([&] { return vkGetEventStatus(gpu.device(), event) == VK_EVENT_SET; }) ? VK_SUCCESS
                                                                                                     : VK_TIMEOUT;
        return vkGetQueryPoolResults(gpu.device(), pool, 1, 1, sizeof result, &result, sizeof result,
                                     VK_QUERY_RESULT_WAIT_BIT);
    });
    CHECK(eventually([&] { return !gpu.messages().empty(); }));
    gpu.queue().submit({.commands = {sets, writes}});
    CHECK(waiter.join() == VK_SUCCESS);

    const Message stall = gpu.messages().take_all().at(0);
    INFO(stall);
    CHECK(stall.says(on_event ? "The submit that was to set" : "The submit that was to write query 1"));
    gpu.messages().ignore("");  // A busy machine may stall the waiter again.
}

TEST_CASE("a rejected vkCmdExecuteCommands does not count as executing its secondaries") {
    Gpu gpu(with_host_reset());
    VkCommandPool pool = gpu.command_pool();
    const CommandBuffer secondary = gpu.command_buffer(pool, VK_COMMAND_BUFFER_LEVEL_SECONDARY).record();
    const CommandBuffer primary = gpu.command_buffer(pool);
    const std::array twice{secondary.handle(), secondary.handle()};
    gpu.messages().reject_calls();
    primary.begin();
    vkCmdExecuteCommands(primary, 2, twice.data());
    gpu.messages().take("00093");

    primary.execute(secondary);
    CHECK(gpu.messages().empty());
    primary.execute(secondary);
    CHECK(gpu.messages().take_ids() == std::vector<std::string>{"VUID-vkCmdExecuteCommands-pCommandBuffers-00092"});
}

TEST_CASE("a result that comes back unavailable proves nothing, and one beside it that is available does") {
    Gpu gpu(with_host_reset());
    VkQueryPool pool = gpu.query_pool(2);
    gpu.vk().reset_query_pool(gpu.device(), pool, 0, 2);
    gpu.sim().hold_marker(1);
    gpu.queue().submit({.commands = {gpu.record([&](VkCommandBuffer into) {
                            vkCmdWriteTimestamp(into, last_stage, pool, 0);
                            gpu.sim().mark(into, 1);
                            vkCmdWriteTimestamp(into, last_stage, pool, 1);
                        })}});
    REQUIRE(gpu.sim().wait_for_held_marker(1));
    gpu.messages().reject_calls();
    const VkQueryResultFlags flags = VK_QUERY_RESULT_WITH_AVAILABILITY_BIT | GENERATE(0, VK_QUERY_RESULT_64_BIT);
    std::array<uint64_t, 6> data{};
    data.fill(UINT64_MAX);
    const auto get = [&] {
        return vkGetQueryPoolResults(gpu.device(), pool, 0, 2, sizeof data, data.data(), 24, flags);
    };

    CHECK(get() == VK_NOT_READY);
    CHECK(is_in_use(gpu, pool, 1));
    CHECK_FALSE(is_in_use(gpu, pool, 0));

    gpu.sim().release_marker(1);
    REQUIRE(gpu.sim().wait_until_settled());
    CHECK(get() == VK_NOT_READY);  // The first has been reset.
    CHECK_FALSE(is_in_use(gpu, pool, 1));
}

TEST_CASE("a query is in use until every queue that uses it has been seen to finish") {
    Gpu gpu(with_host_reset());
    VkQueryPool pool = gpu.query_pool(65536);
    VkCommandBuffer resets = gpu.record([&](VkCommandBuffer into) { vkCmdResetQueryPool(into, pool, 0, 65536); });
    gpu.messages().reject_calls();
    gpu.queue(0).submit({.commands = {resets}});
    gpu.queue(1).submit({.commands = {resets}});

    gpu.queue(1).wait_idle();
    gpu.vk().reset_query_pool(gpu.device(), pool, 40000, 8);
    const Message message = gpu.messages().take("02741");
    CHECK(message.says("query 40000"));
    CHECK(message.says(R"(queue "q0" submit #1)"));

    gpu.queue(0).wait_idle();
    CHECK_FALSE(is_in_use(gpu, pool, 0, 65536));
}

}  // namespace signalbox::test
