// The host leaves an event or a query alone until it has seen the commands on it run.
#include <array>

#include "harness/threads.h"
#include "rules/scene.h"

namespace signalbox::test {
namespace {

constexpr VkPipelineStageFlagBits every_stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;

void wait_for_event(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags source = VK_PIPELINE_STAGE_HOST_BIT) {
    vkCmdWaitEvents(commands, 1, &event, source, every_stage, 0, nullptr, 0, nullptr, 0, nullptr);
}

VkCommandBuffer setting(Scene& s, VkEvent event) {
    return s.gpu.record([&](VkCommandBuffer commands) { vkCmdSetEvent(commands, event, every_stage); });
}

void poll_until_set(Scene& s, VkEvent event) {
    expect(eventually([&] { return vkGetEventStatus(s.gpu.device(), event) == VK_EVENT_SET; }), "the event is set");
}

/// Lets a wrong program's work end, whatever became of its suspect call.
void unblock(Scene& s, VkEvent event) {
    s.gpu.messages().ignore("09543");
    s.gpu.messages().reject_calls(false);
    vkSetEvent(s.gpu.device(), event);
}

void add_host_changes(Table& table) {
    table.rule("vkSetEvent-event-09543", "after the submit that waits", needs::nothing, [](Scene& s) {
        VkEvent event = s.gpu.event();
        const Batch batch{.commands = {s.gpu.record([&](VkCommandBuffer into) { wait_for_event(into, event); })}};
        if (s.wrong) s.q0.submit(batch);
        SUSPECT(vkSetEvent(s.gpu.device(), event));
        s.wrong ? unblock(s, event) : void(s.q0.submit(batch));
    });
    for (const bool second : {false, true}) {
        table.rule(second ? "vkResetEvent-event-03822" : "vkResetEvent-event-03821", "the wait may not have run",
                   needs::nothing, [second](Scene& s) {
                       VkEvent event = s.gpu.event();
                       vkSetEvent(s.gpu.device(), event);
                       const auto wait = [&](VkCommandBuffer into) {
                           const VkMemoryBarrier2 from_host{.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,
                                                            .srcStageMask = VK_PIPELINE_STAGE_2_HOST_BIT};
                           const VkDependencyInfo dependency{.sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
                                                             .memoryBarrierCount = 1,
                                                             .pMemoryBarriers = &from_host};
                           second ? s.gpu.vk().cmd_wait_events2(into, 1, &event, &dependency)
                                  : wait_for_event(into, event);
                       };
                       s.q0.submit({.commands = {s.gpu.record(wait)}, .fence = s.f});
                       if (!s.wrong) s.f.wait();
                       SUSPECT(vkResetEvent(s.gpu.device(), event));
                       unblock(s, event);
                   });
    }
    table.rule("vkResetEvent-event-03821", "polling shows only the commands up to the set", needs::nothing,
               [](Scene& s) {
                   VkEvent event = s.gpu.event();
                   VkEvent after = s.gpu.event();
                   s.q0.submit({.commands = {s.gpu.record([&](VkCommandBuffer into) {
                                    vkCmdSetEvent(into, event, every_stage);
                                    wait_for_event(into, event, every_stage);
                                    vkCmdSetEvent(into, after, every_stage);
                                })}});
                   poll_until_set(s, s.pick(event, after));
                   SUSPECT(vkResetEvent(s.gpu.device(), event));
                   unblock(s, event);
               });
    table.valid("an event is polled and reset, again and again", needs::nothing, [](Scene& s) {
        VkEvent event = s.gpu.event();
        VkCommandBuffer commands = setting(s, event);
        for (int round = 0; round < 3; ++round) {
            s.q0.submit({.commands = {commands}});
            poll_until_set(s, event);
            SUSPECT(vkResetEvent(s.gpu.device(), event));
        }
    });
}

void add_event_uses(Table& table) {
    table.rule("vkDestroyEvent-event-01145", "a submitted command sets it", needs::nothing, [](Scene& s) {
        VkEvent event = s.gpu.event();
        s.q0.submit({.commands = {setting(s, event)}, .fence = s.f});
        if (!s.wrong) s.f.wait();
        SUSPECT(vkDestroyEvent(s.gpu.device(), event, nullptr));
        if (!s.stopped) s.gpu.disown(event);
    });
    for (const Entry entry : {Entry::submit, Entry::submit2}) {
        const char* id =
            entry == Entry::submit ? "vkQueueSubmit-pCommandBuffers-00065" : "vkQueueSubmit2-commandBuffer-03867";
        const auto on_two_queues = [entry](bool twin_waits) {
            return [entry, twin_waits](Scene& s) {
                VkCommandBuffer commands = setting(s, s.gpu.event());
                s.q0.submit({.commands = {commands}, .signal = {{s.t, 1}}});
                if (!s.wrong && twin_waits) s.t.wait(1);
                SUSPECT(s.q1.send(entry, {.wait = {{s.t, s.wrong && !twin_waits ? 0U : 1U}}, .commands = {commands}}));
            };
        };
        table.rule(id, "two queues with no order", needs::simulator, on_two_queues(false));
        table.pedantic(id, entry == Entry::submit ? "an event on two queues in order" : "the same with vkQueueSubmit2",
                       needs::simulator, on_two_queues(true));
    }
}

/// Resets four queries, and writes the first two.
VkCommandBuffer timing(Scene& s, VkQueryPool pool) {
    return s.gpu.record([&](VkCommandBuffer into) {
        vkCmdResetQueryPool(into, pool, 0, 4);
        for (uint32_t query = 0; query < 2; ++query)
            vkCmdWriteTimestamp(into, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, query);
    });
}

void get_results(Scene& s, VkQueryPool pool) {
    std::array<uint64_t, 2> results{};
    const auto get = [&] {
        return vkGetQueryPoolResults(s.gpu.device(), pool, 0, 2, sizeof results, results.data(), sizeof results[0],
                                     VK_QUERY_RESULT_64_BIT);
    };
    expect(eventually([&] { return get() == VK_SUCCESS; }), "the results come");
}

void add_queries(Table& table) {
    const auto with_host_reset = [](Setup& setup) { setup.options.host_query_reset = true; };
    table.rule("vkDestroyQueryPool-queryPool-00793", "a submitted command writes it", needs::nothing, [](Scene& s) {
        VkQueryPool pool = s.gpu.query_pool(8);
        s.q0.submit({.commands = {timing(s, pool)}, .fence = s.f});
        if (!s.wrong) s.f.wait();
        SUSPECT(vkDestroyQueryPool(s.gpu.device(), pool, nullptr));
        if (!s.stopped) s.gpu.disown(pool);
    });
    const std::string reset = "vkResetQueryPool-firstQuery-02741";
    table
        .rule(reset, "a range that submitted commands use", needs::nothing,
              [](Scene& s) {
                  VkQueryPool pool = s.gpu.query_pool(8);
                  s.q0.submit({.commands = {timing(s, pool)}});
                  SUSPECT(s.gpu.vk().reset_query_pool(s.gpu.device(), pool, s.pick(3U, 4), 4));
              })
        .with(with_host_reset);
    table
        .rule(reset, "before its results", needs::nothing,
              [](Scene& s) {
                  VkQueryPool pool = s.gpu.query_pool(8);
                  s.gpu.vk().reset_query_pool(s.gpu.device(), pool, 0, 8);
                  s.q0.submit({.commands = {timing(s, pool)}});
                  if (!s.wrong) get_results(s, pool);
                  SUSPECT(s.gpu.vk().reset_query_pool(s.gpu.device(), pool, 0, 8));
              })
        .with(with_host_reset);
}

}  // namespace

Table events_and_queries() {
    Table table;
    add_host_changes(table);
    add_event_uses(table);
    add_queries(table);
    return table;
}

}  // namespace signalbox::test
