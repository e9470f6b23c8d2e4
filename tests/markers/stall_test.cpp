// What the markers add to a stall.
#include <thread>

#include "marked.h"

using namespace signalbox::test;

TEST_CASE("a stall names the queue, the submit, the command buffer and the region alone") {
    const std::string route = GENERATE(as<std::string>(), "", buffer_marker, checkpoints);
    Options options = impatient(sim_with(route));
    options.sim.timelines = GENERATE(true, false);
    Marked gpu(options);
    const Fence done = gpu.fence("done");

    // Nothing but the marks shows that the first submit is over.
    gpu.queue().submit({.commands = {gpu.primary("upload", {gpu.label("textures")})}});
    gpu.queue().submit({.commands = {gpu.primary(
                            "main", {gpu.label("shadows"), gpu.label("lighting", {gpu.stop()}), gpu.label("bloom")})}});
    gpu.queue().submit({.commands = {gpu.primary("overlay", {})}, .fence = done});

    const Said stall = gpu.stall(done, [&] { gpu.sim().release_marker(1); });
    INFO(stall.text);
    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK_HOLDS(stall.saved.cause, R"("lighting" in command buffer "main" of queue "q0" submit #2)");
    for (const char* other : {"upload", "textures", "shadows", "bloom", "overlay"})
        CHECK_FALSE(contains(stall.saved.cause, other));
    CHECK(stall.saved.roots() == Names{R"(queue "q0" submit #2)"});
    for (const char* words : {R"(Finished: "shadows".)", R"(Not begun: "bloom".)"}) {
        CHECK_HOLDS(stall.text, words);
        CHECK_HOLDS(stall.saved.node("batch", "submit #2").detail, words);
    }
}

TEST_CASE("a stall in a command buffer that is pending twice names no region as its cause") {
    Marked gpu(impatient(sim_with()));
    const Fence done = gpu.fence("done");
    const auto frame = gpu.primary("frame", {gpu.label("a"), gpu.label("b", {gpu.stop()})},
                                   VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT);

    gpu.queue(0).submit({.commands = {frame}, .fence = done});
    gpu.queue(1).submit({.commands = {frame}});

    const Said stall = gpu.stall(done, [&] { gpu.sim().release_marker(1); });
    CHECK_FALSE(stall.says("not ended"));
    CHECK_HOLDS(stall.text, R"("frame" is pending more than once)");
}

TEST_CASE("a long submit whose marks move is not called stuck") {
    const bool marked = GENERATE(true, false);
    Options options = sim_with();
    options.settings = {{"stall_ms", "400"}, {"driver_stall_ms", "400"}, {"gpu_markers", marked ? "true" : "false"}};
    Marked gpu(options);
    const Fence done = gpu.fence("done");
    const Commands work = [&](VkCommandBuffer commands) {
        gpu.sim().call_back(commands, [] { std::this_thread::sleep_for(10ms); });
    };

    gpu.queue().submit({.commands = {gpu.primary("main", std::vector(120, gpu.label("pass", {work})))}, .fence = done});

    CHECK(done.wait(forever) == VK_SUCCESS);
    // A report may still be on its way when the wait ends.
    if (!marked) gpu.messages().await("SIGNALBOX-stall-driver");
    if (!marked) gpu.messages().await("SIGNALBOX-stall-ended");
    CHECK(gpu.messages().empty());
}

TEST_CASE("the example's stuck pass is named, whichever it is") {
    const std::string stuck = GENERATE(as<std::string>(), "shadows", "lighting", "bloom");
    const TempDir reports;
    const Options options =
        impatient({.settings = {{"gpu_markers", "true"}, {"on_stall", "device_lost"}, {"report_dir", reports.path()}}});

    const Outcome outcome =
        run({built_program("examples/example_hang_pass"), stuck}, {.environment = program_environment(options)});

    INFO(outcome.err);
    CHECK(outcome.status == 3);
    const Report report = Report::read(reports.files().at(0));
    CHECK_HOLDS(report.cause, R"("frame" > ")" + stuck + R"(" in command buffer "main")");
    for (const char* pass : {"shadows", "lighting", "bloom"}) {
        CHECK(contains(report.cause, pass) == (pass == stuck));
        CHECK_HOLDS(report.text, pass);
    }
}
