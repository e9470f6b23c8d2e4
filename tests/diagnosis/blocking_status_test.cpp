// Validation and the watchdog on a driver where asking about a fence lasts until its work has ended.
#include "sim/questions.h"

using namespace signalbox::test;

namespace {

Options with_blocking_status(const char* stall_ms) {
    const bool native = GENERATE(true, false);
    return {.driver = Driver::sim,
            .settings = {{"stall_ms", stall_ms}},
            .sim = {.timelines = native, .habits = {.status_query_blocks = true}}};
}

/// Submits work that never ends, until the layer has stopped asking about it on this thread.
bool submits_come_to_ask_nothing(Gpu& gpu, const Queue& queue) {
    VkCommandBuffer work = gpu.work();
    gpu.sim().pause(queue);
    const auto submit_many = [&] {
        for (int i = 0; i < 24; ++i) queue.submit({.commands = {work}});
    };
    return eventually([&] { return questions_during(gpu, submit_many) == 0; });
}

}  // namespace

TEST_CASE("where a status query blocks validation's own fences keep no submit waiting and are recycled") {
    Gpu gpu(with_blocking_status("5000"));
    CHECK(submits_come_to_ask_nothing(gpu, gpu.queue()));

    gpu.sim().resume(gpu.queue());
    VkCommandBuffer work = gpu.work();
    CHECK(eventually([&] {
        gpu.queue().submit({.commands = {work}});
        return gpu.sim().calls("vkResetFences") > 3;
    }));
}

TEST_CASE("where a status query blocks a stall is still explained") {
    Gpu gpu(with_blocking_status("300"));
    if (GENERATE(false, true)) {
        REQUIRE(submits_come_to_ask_nothing(gpu, gpu.queue(1)));
        gpu.sim().resume(gpu.queue(1));
    }
    auto gate = gpu.gate();
    auto done = gpu.fence("done");
    gpu.queue().submit({.commands = {gpu.work()}, .fence = gpu.fence("earlier")});
    gpu.queue().submit({.commands = {gate}, .fence = done});
    Thread waiter("render", [&] { return done.wait(); });

    CHECK(gpu.messages().await("SIGNALBOX-stall-event").says("submit #2"));
    gate.open();
    CHECK(waiter.join() == VK_SUCCESS);
    gpu.messages().ignore("SIGNALBOX-stall-ended");
}
