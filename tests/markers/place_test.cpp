// Which region the markers name. The simulated driver can stop anywhere, and losing it asks the markers at once.
#include "marked.h"

using namespace signalbox::test;

namespace {

constexpr VkCommandBufferUsageFlags simultaneous = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT;
constexpr VkCommandBufferUsageFlags continues_pass = VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT;

std::string each_route() {
    return GENERATE(as<std::string>(), "", buffer_marker, checkpoints);
}

std::string lost_in(const std::string& place, const std::string& batch = R"(queue "q0" submit #1)") {
    return "The device is lost. The GPU has begun and not ended " + place + " of " + batch + ".";
}

}  // namespace

TEST_CASE("a lost device names the path of labels, and lists what had finished and what had not begun") {
    const std::string route = each_route();
    CAPTURE(route);
    Marked gpu(sim_with(route));
    const auto frame = gpu.label("frame", {gpu.label("shadows", {gpu.label("cascade")}),
                                           gpu.label("lighting", {gpu.stop()}), gpu.label("bloom")});

    gpu.queue(1).submit({.commands = {gpu.work()}});
    gpu.queue(1).submit(
        {.commands = {gpu.primary("upload", {}), gpu.primary("main", {frame}), gpu.primary("overlay", {})}});

    const Said loss = gpu.lose_at_stop();
    CHECK(loss.saved.cause == lost_in(R"("frame" > "lighting" in command buffer "main")", R"(queue "q1" submit #2)"));
    CHECK_HOLDS(loss.text, R"(Finished: command buffer "upload", "shadows".)");
    CHECK_HOLDS(loss.text, R"(Not begun: "bloom", command buffer "overlay".)");
    CHECK_HOLDS(loss.saved.node("batch").detail, R"(Not begun: "bloom")");
    CHECK(loss.names(gpu.device()));
    CHECK((gpu.sim().calls("vkCmdWriteBufferMarkerAMD") > 0) == (route == buffer_marker));
    CHECK((gpu.sim().calls("vkCmdPipelineBarrier") == 0) == (route == buffer_marker));
    CHECK((gpu.sim().calls("vkCmdSetCheckpointNV") > 0) == (route == checkpoints));
}

TEST_CASE("work outside every label is put down to its command buffer") {
    Marked gpu(sim_with(each_route()));
    const bool labelled = GENERATE(false, true);
    const uint32_t transfer_only = 6;
    const Queue& queue = gpu.queue(GENERATE_COPY(0U, transfer_only));
    const std::vector<Commands> commands =
        labelled ? std::vector{gpu.label("a"), gpu.stop(), gpu.label("b")} : std::vector{gpu.stop()};

    queue.submit({.commands = {gpu.primary("first", {}, 0, queue.family()),
                               gpu.primary("second", commands, 0, queue.family())}});

    CHECK_HOLDS(gpu.lose_at_stop().saved.cause, R"(not ended command buffer "second" of queue)");
}

TEST_CASE("a region in a secondary is named with both command buffers") {
    Marked gpu(sim_with(each_route()));
    const auto trees = gpu.secondary("trees", {gpu.label("oak")});
    const auto water = gpu.secondary("water", {gpu.label("waves", {gpu.stop()})});
    const auto sky = gpu.secondary("sky", {gpu.label("clouds")});

    gpu.queue().submit(
        {.commands = {gpu.primary("main", {gpu.label("scene", {Marked::execute({trees, water, sky})})})}});

    const Said loss = gpu.lose_at_stop();
    CHECK(loss.saved.cause == lost_in(R"("scene" > "waves" in command buffer "water" in command buffer "main")"));
    CHECK_HOLDS(loss.text, R"(Finished: "oak".)");
    CHECK_HOLDS(loss.text, R"(Not begun: "clouds".)");
}

TEST_CASE("a label inside a render pass is named where an extension can mark it, and otherwise the pass is") {
    const std::string route = each_route();
    const bool in_secondaries = GENERATE(false, true);
    CAPTURE(route, in_secondaries);
    Marked gpu(sim_with(route));
    const std::vector draws{gpu.label("opaque"), gpu.label("glass", {gpu.stop()}), gpu.label("text")};
    const Commands pass = in_secondaries
                              ? Marked::render_pass({Marked::execute({gpu.secondary("draws", draws, continues_pass)})},
                                                    VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS)
                              : Marked::render_pass(draws);

    gpu.queue().submit({.commands = {gpu.primary("main", {Marked::render_pass({}), pass})}});

    const Said loss = gpu.lose_at_stop();
    if (route.empty()) {
        CHECK(loss.saved.cause == lost_in(R"(render pass 2 in command buffer "main")"));
        CHECK_HOLDS(loss.text, R"(cannot tell how far it got in: "opaque", "glass", "text".)");
        CHECK_HOLDS(loss.text, "No mark can be read from inside this render pass.");
    } else {
        CHECK(loss.saved.cause ==
              lost_in(std::string(R"("glass" in )") + (in_secondaries ? R"(command buffer "draws" in )" : "") +
                      R"(command buffer "main")"));
    }
}

TEST_CASE("core Vulkan names the only label of a render pass") {
    Marked gpu(sim_with());
    const auto pass = [&](const char* name, const std::vector<Commands>& inside) {
        return Marked::render_pass({gpu.label(name, inside)});
    };

    gpu.queue().submit(
        {.commands = {gpu.primary("main", {pass("shadows", {}), pass("lighting", {gpu.stop()}), pass("bloom", {})})}});

    const Said loss = gpu.lose_at_stop();
    CHECK(loss.saved.cause == lost_in(R"(render pass 2 (which holds only "lighting") in command buffer "main")"));
    CHECK_HOLDS(loss.text, R"(Finished: "shadows".)");
}

TEST_CASE("a label that began in an earlier submit is part of the path") {
    Marked gpu(sim_with());

    gpu.queue().submit({.commands = {gpu.primary("", {gpu.begin_label("frame"), gpu.begin_label("setup")})}});
    gpu.queue().wait_idle();
    gpu.queue().submit(
        {.commands = {gpu.primary("main", {gpu.end_label(), gpu.label("draw", {gpu.stop()}), gpu.end_label()})}});

    const Said loss = gpu.lose_at_stop();
    CHECK(loss.saved.cause == lost_in(R"("frame" > "draw" in command buffer "main")", R"(queue "q0" submit #2)"));
    CHECK_HOLDS(loss.text, R"(Finished: "setup".)");
}

TEST_CASE("a command buffer that is submitted again is judged by its latest run") {
    Marked gpu(sim_with(each_route()));
    const Commands stop = gpu.stop();
    const auto frame =
        gpu.primary("frame", {gpu.label("a"), gpu.label("b", {stop}), gpu.label("c")}, GENERATE(0U, +simultaneous));
    gpu.sim().release_marker(1);
    for (int run = 0; run < 5; ++run) {
        gpu.queue().submit({.commands = {frame}});
        gpu.queue().wait_idle();
    }

    SECTION("in which it is stuck") {
        gpu.sim().hold_marker(1);
        gpu.queue().submit({.commands = {frame}});
        CHECK(gpu.lose_at_stop().saved.cause == lost_in(R"("b" in command buffer "frame")", R"(queue "q0" submit #6)"));
    }
    SECTION("which has not begun") {
        gpu.sim().pause(gpu.queue());
        gpu.queue().submit({.commands = {frame}});
        CHECK(gpu.lose().saved.cause == "The device is lost.");
    }
}

TEST_CASE("a submit that failed and is tried again counts once") {
    Marked gpu(sim_with());
    const auto frame = gpu.primary("frame", {gpu.label("a", {gpu.stop()})});
    gpu.sim().fail_call("vkQueueSubmit");

    REQUIRE(gpu.queue().submit({.commands = {frame}}) == VK_ERROR_OUT_OF_DEVICE_MEMORY);
    gpu.queue().submit({.commands = {frame}});

    CHECK(gpu.lose_at_stop().saved.cause == lost_in(R"("a" in command buffer "frame")"));
}

TEST_CASE("a command buffer that is pending several times says what it cannot tell") {
    Marked gpu(sim_with(each_route()));
    const auto frame = gpu.primary("frame", {gpu.label("a"), gpu.label("b", {gpu.stop()})}, simultaneous);
    const size_t second_queue = GENERATE(0, 1);

    gpu.queue().submit({.commands = {frame}});
    gpu.queue(second_queue).submit({.commands = {frame}});

    const Said loss = gpu.lose_at_stop();
    CHECK(loss.saved.cause == "The device is lost.");
    CHECK_HOLDS(loss.text, R"(cannot tell where the GPU is in queue "q0" submit #1)");
    CHECK_HOLDS(loss.text, R"("frame" is pending more than once)");
    // On one queue, the region is certain although the submit is not.
    CHECK(loss.says(R"(In one of 2 runs, up to submit #2, the GPU has begun and not ended "b" in)") ==
          (second_queue == 0));
    CHECK(loss.says("not ended") == (second_queue == 0));
}

TEST_CASE("runs that overlapped hide nothing once later work has begun") {
    Marked gpu(sim_with());
    const auto shared = gpu.primary("shared", {}, simultaneous);

    gpu.queue().submit({.commands = {shared, shared}});
    gpu.queue().submit({.commands = {gpu.primary("next", {})}});
    REQUIRE(gpu.sim().wait_until_settled());

    CHECK_FALSE(gpu.lose().says("cannot tell"));
}

TEST_CASE("a device that the layer lost with work held leaves no object of the markers behind") {
    Options options = sim_with();
    options.sim.timelines = false;
    options.settings = {{"lose_device_after", "2"}};
    Marked gpu(options);

    gpu.queue().submit({.wait = {{gpu.timeline(), 1}}, .commands = {gpu.work()}});

    CHECK(gpu.queue().submit({}) == VK_ERROR_DEVICE_LOST);
    CHECK_FALSE(gpu.messages().take("SIGNALBOX-device-lost").says("not ended"));
}

TEST_CASE("a secondary that is executed twice is placed by the marks around it") {
    Marked gpu(sim_with(each_route()));
    const Commands stop = gpu.stop();
    gpu.sim().release_marker(1);
    const auto blur =
        Marked::execute({gpu.secondary("blur", {gpu.label("rows", {stop}), gpu.label("columns")}, simultaneous)});
    const Commands hold = [&](VkCommandBuffer buffer) {
        gpu.sim().call_back(buffer, [&] { gpu.sim().hold_marker(1); });
    };

    gpu.queue().submit(
        {.commands = {gpu.primary("main", {gpu.label("shadows", {blur}), hold, gpu.label("bloom", {blur})})}});

    CHECK(gpu.lose_at_stop().saved.cause ==
          lost_in(R"("bloom" > "rows" in command buffer "blur" in command buffer "main")"));
}

TEST_CASE("a lost device names the work of every queue that was inside some") {
    Marked gpu(sim_with());
    auto never = gpu.timeline("never");

    gpu.queue(0).submit({.commands = {gpu.primary("draw", {gpu.stop()})}});
    gpu.queue(1).submit({.commands = {gpu.primary("compute", {gpu.stop()})}});
    gpu.queue(2).submit({.wait = {{never, 1}}, .commands = {gpu.primary("held", {})}});

    const Said loss = gpu.lose_at_stop();
    CHECK(loss.saved.roots() == Names{R"(queue "q0" submit #1)", R"(queue "q1" submit #1)"});
    CHECK_FALSE(loss.says(R"("held")"));
}

TEST_CASE("a label stays text, and a long list of them stays short") {
    Marked gpu(sim_with());
    std::vector passes(500, gpu.label("before"));
    passes.push_back(gpu.label("a\"b\n\x1b[2J%s\xff" + std::string(5000, 'x'), {gpu.stop()}));
    passes.insert(passes.end(), 500, gpu.label("after"));

    gpu.queue().submit({.commands = {gpu.primary("main", passes)}});

    const Said loss = gpu.lose_at_stop();
    CHECK_HOLDS(loss.saved.cause, R"(ended "a\"b\n\x1b[2J%s\xffxxx)");
    CHECK_HOLDS(loss.text, "Finished: 492 more, then");
    CHECK_HOLDS(loss.text, "and 492 more.");
    CHECK(loss.text.size() < 2000);
}

TEST_CASE("a command buffer that cannot be marked runs as it is, and the report says why") {
    Marked gpu(sim_with());
    const std::string call =
        GENERATE(as<std::string>(), "vkCreateBuffer", "vkAllocateMemory", "vkBindBufferMemory", "vkMapMemory");
    gpu.sim().fail_call(call);

    gpu.queue().submit({.commands = {gpu.primary("main", {gpu.label("a", {gpu.stop()})})}});

    const Said loss = gpu.lose_at_stop();
    CHECK(loss.saved.cause == "The device is lost.");
    CHECK_HOLDS(loss.text, R"("main" has no marks, because the driver gave the layer no memory)");
    CHECK(gpu.sim().live(VK_OBJECT_TYPE_BUFFER) + gpu.sim().live(VK_OBJECT_TYPE_DEVICE_MEMORY) == 0);
}

TEST_CASE("a protected command buffer gets no mark") {
    Options options = sim_with();
    options.protected_queues = true;
    Marked gpu(options);

    gpu.command_buffer(gpu.command_pool(VK_COMMAND_POOL_CREATE_PROTECTED_BIT)).record(gpu.label("a"));
    CHECK(gpu.sim().calls("vkCmdFillBuffer") == 0);
    gpu.primary("plain", {gpu.label("a")});
    CHECK(gpu.sim().calls("vkCmdFillBuffer") == 4);
}

TEST_CASE("the markers' memory follows the live command buffers") {
    Options options = sim_with(buffer_marker);
    options.sim.recording = false;
    Marked gpu(options);
    const auto allocations = [&] { return gpu.sim().live(VK_OBJECT_TYPE_DEVICE_MEMORY); };

    const auto reused = gpu.primary("reused", {});
    for (int frame = 0; frame < 1500; ++frame) {
        gpu.queue().submit({.commands = {reused.record(gpu.label("a"))}});
        gpu.queue().wait_idle();
    }
    CHECK(gpu.sim().calls("vkAllocateMemory") == 1);

    VkCommandPool pool = gpu.command_pool();
    for (int buffer = 0; buffer < 5000; ++buffer) gpu.command_buffer(pool).record();
    CHECK(allocations() == 5);
    gpu.destroy(pool);
    CHECK(allocations() == 2);  // One is in use, and one is spare.
}

TEST_CASE("with markers off, no label or render pass is hooked and nothing is added") {
    const bool on = GENERATE(false, true);
    Options options = sim_with(buffer_marker);
    options.settings = {{"gpu_markers", on ? "true" : "false"}};
    Marked gpu(options);
    options.layers = Layers::none;
    const Gpu bare(options);

    CHECK((gpu.proc("vkCmdBeginRenderPass") != bare.proc("vkCmdBeginRenderPass")) == on);
    CHECK((gpu.proc("vkCmdBeginDebugUtilsLabelEXT") != bare.proc("vkCmdBeginDebugUtilsLabelEXT")) == on);
    for (const char* name : {"vkCmdFillBuffer", "vkCmdCopyBuffer", "vkCmdPipelineBarrier"})
        CHECK(gpu.proc(name) == bare.proc(name));
    CHECK(gpu.proc("vkCmdWriteBufferMarkerAMD") == nullptr);
    gpu.primary("main", {gpu.label("a")});
    CHECK(std::ranges::count(gpu.sim().device_creation().extensions, std::string(buffer_marker)) == (on ? 1 : 0));
    CHECK(gpu.sim().calls("vkAllocateMemory") == (on ? 1 : 0));
}

TEST_CASE("an application that sets checkpoints of its own never meets the layer's") {
    Options options = sim_with(checkpoints);
    options.extensions = {checkpoints};
    Marked gpu(options);

    gpu.queue().submit({.commands = {gpu.primary("main", {gpu.label("a", {gpu.stop()})})}});

    CHECK(gpu.lose_at_stop().saved.cause == lost_in(R"("a" in command buffer "main")"));
    CHECK(gpu.sim().calls("vkCmdSetCheckpointNV") == 0);
}
