// What can go on, and what must still be right, while another thread holds the model's lock.
#include "harness/test.h"
#include "races/paused_call.h"

using namespace signalbox::test;

namespace {

/// While work waits for a timeline that outsiders can signal, each call that takes the model's lock asks the driver for
/// its value. So a test can stop a thread with that lock held.
class Lockable : public Gpu {
public:
    Lockable() : Gpu(with_latency_sleep()) {
        // A latency sleep makes a timeline shared, on every system.
        using Sleep = void(VKAPI_PTR*)(VkDevice, VkSemaphore, uint64_t);
        proc<Sleep>("vkLatencySleepLegacyNV")(device(), shared_, 1);
        queue(3).submit({.wait = {{shared_, 2}}});
    }
    ~Lockable() { shared_.signal(2); }

    PausedCall submit_and_stop(const Batch& batch) {
        return {*this, "submitter", "vkGetSemaphoreCounterValue", [this, batch] { return queue().submit(batch); }};
    }

private:
    static Options with_latency_sleep() {
        Options options{.driver = Driver::sim, .settings = {{"stall_ms", "0"}}, .sim = {.timelines = true}};
        options.legacy_low_latency = true;
        return options;
    }

    const Semaphore shared_ = timeline();
};

}  // namespace

TEST_CASE("recording, creating and destroying go on while another thread is inside the model") {
    Lockable gpu;
    VkCommandPool pool = gpu.command_pool();
    const CommandBuffer secondary = gpu.command_buffer(pool, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    const CommandBuffer primary = gpu.command_buffer(pool);
    VkEvent event = gpu.event();
    VkQueryPool queries = gpu.query_pool(4);
    const Semaphore timeline = gpu.timeline();
    const Fence done = gpu.fence();
    const auto record = [&] {
        secondary.record([&](VkCommandBuffer into) {
            vkCmdSetEvent(into, event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
            vkCmdResetQueryPool(into, queries, 0, 4);
        });
        primary.record([&](VkCommandBuffer) { primary.execute(secondary); });
    };
    record();
    gpu.queue().submit({.commands = {primary}, .signal = {{timeline, 1}}, .fence = done});
    done.wait();

    PausedCall submitter = gpu.submit_and_stop({});
    Thread worker([&] {
        record();
        primary.reset();
        vkResetCommandPool(gpu.device(), pool, 0);
        primary.free();
        for (const AnyHandle used : std::initializer_list<AnyHandle>{pool, event, queries, timeline, done})
            gpu.destroy(used);
        gpu.command_buffer(gpu.command_pool()).record();
        for (const AnyHandle fresh :
             std::initializer_list<AnyHandle>{gpu.event(), gpu.query_pool(4), gpu.binary("named"), gpu.fence()})
            gpu.destroy(fresh);
        return VK_SUCCESS;
    });

    CHECK(eventually([&] { return worker.done(); }));
    CHECK(submitter.finish() == VK_SUCCESS);
}

TEST_CASE("a status that is overtaken by the next submit does not keep that submit's status from counting") {
    Lockable gpu;
    VkEvent event = gpu.event();
    constexpr VkPipelineStageFlags stages = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    gpu.queue().submit({.commands = {gpu.record([&](VkCommandBuffer into) { vkCmdSetEvent(into, event, stages); })}});
    REQUIRE(gpu.sim().wait_until_settled());

    PausedCall submitter = gpu.submit_and_stop(
        {.commands = {gpu.record([&](VkCommandBuffer into) { vkCmdResetEvent(into, event, stages); })}});
    const uint64_t asked = gpu.sim().calls("vkGetEventStatus");
    Thread poller([&] { return vkGetEventStatus(gpu.device(), event); });
    CHECK(gpu.sim().wait_for_calls("vkGetEventStatus", asked + 1));
    CHECK(poller.blocks());
    REQUIRE(submitter.finish() == VK_SUCCESS);
    REQUIRE(poller.join() == VK_EVENT_SET);
    gpu.messages().reject_calls();

    SECTION("the event is in use until the reset is seen") {
        vkDestroyEvent(gpu.device(), event, nullptr);
        CHECK(gpu.messages().take("01145").says("submit #2"));
    }
    SECTION("and then it is free") {
        REQUIRE(eventually([&] { return vkGetEventStatus(gpu.device(), event) == VK_EVENT_RESET; }));
        gpu.destroy(event);
        CHECK(gpu.messages().empty());
    }
}

TEST_CASE("threads create, use and destroy their own objects while the watchdog looks at the device") {
    Gpu gpu({.driver = Driver::sim,
             .settings = {{"stall_ms", "1"}},
             .sim = {.timelines = GENERATE(true, false), .recording = false}});
    const Semaphore end = gpu.timeline();
    Thread stalled([&] { return end.wait(1, forever); });
    const auto churn = [&](size_t queue) {
        for (int round = 0; round < 300; ++round) {
            VkCommandPool pool = gpu.command_pool();
            VkEvent event = gpu.event();
            const Semaphore timeline = gpu.timeline();
            const Fence done = gpu.fence();
            const CommandBuffer buffer = gpu.command_buffer(pool).record(
                [&](VkCommandBuffer into) { vkCmdSetEvent(into, event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT); });
            gpu.queue(queue).submit({.commands = {buffer}, .signal = {{timeline, 1}}, .fence = done});
            if (const VkResult result = done.wait()) return result;
            for (const AnyHandle used : std::initializer_list<AnyHandle>{pool, event, timeline, done, gpu.fence()})
                gpu.destroy(used);
        }
        return VK_SUCCESS;
    };

    Thread first([&] { return churn(0); });
    Thread second([&] { return churn(1); });
    CHECK(first.join() == VK_SUCCESS);
    CHECK(second.join() == VK_SUCCESS);

    end.signal(1);
    CHECK(stalled.join() == VK_SUCCESS);
    gpu.destroy(end);
    gpu.destroy_device();
    for (const std::string& id : gpu.messages().take_ids()) CHECK(id.substr(0, 15) == "SIGNALBOX-stall");
}
