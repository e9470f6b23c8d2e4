// A limit of the markers makes a report say less, and never name a wrong place. Each is tried at ten times its value.
#include "marked.h"

using namespace signalbox::test;

TEST_CASE("with 40,960 runs of one buffer pending, no later submit is taken for the oldest") {
    Options options = sim_with();
    options.sim.recording = false;
    Marked gpu(options);
    constexpr VkCommandBufferUsageFlags many_times = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT;
    const CommandBuffer frame = gpu.primary("frame", {gpu.label("draw", {gpu.stop()})}, many_times);

    gpu.queue().send_all(Entry::submit, std::vector<Batch>(40960, {.commands = {frame}}));

    const Said loss = gpu.lose_at_stop();
    INFO(loss.text);
    CHECK_FALSE(loss.says("where the GPU is in"));
    CHECK_FALSE(loss.says("not ended"));
}

TEST_CASE("with 640 labels open from earlier submits, the path has the innermost ones") {
    Marked gpu(sim_with());
    std::vector<Commands> opening;
    opening.reserve(640);
    for (int depth = 0; depth < 640; ++depth) opening.push_back(gpu.begin_label("L" + std::to_string(depth)));
    gpu.queue().submit({.commands = {gpu.primary("", opening)}});
    gpu.queue().wait_idle();

    gpu.queue().submit({.commands = {gpu.primary("main", {gpu.end_label(), gpu.stop(), gpu.end_label()})}});

    const Said loss = gpu.lose_at_stop();
    CHECK_HOLDS(loss.saved.cause, R"("L637" > "L638" in command buffer "main")");
    CHECK_HOLDS(loss.text, R"(Finished: "L639".)");
}

TEST_CASE("past ten times the steps that a checkpoint can number, the render pass is named and no label in it") {
    Options options = sim_with(checkpoints);
    options.sim.recording = false;
    Marked gpu(options);
    const Commands early = gpu.label("early");
    const Commands many = [&](VkCommandBuffer into) {
        for (int label = 0; label < 10 * 65536 / 2; ++label) early(into);
    };

    gpu.queue().submit(
        {.commands = {gpu.primary("main", {Marked::render_pass({many, gpu.label("late", {gpu.stop()})})})}});

    const Said loss = gpu.lose_at_stop();
    CHECK_HOLDS(loss.saved.cause, "render pass 1");
    CHECK_FALSE(contains(loss.saved.cause, R"("early" in)"));
    CHECK_FALSE(loss.says(R"(Not begun: "early")"));
}
