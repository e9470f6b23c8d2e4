// The programs in examples/, run as a user would.

#include "watched.h"

using namespace signalbox::test;

namespace {

constexpr int status_device_lost = 3;
constexpr int status_unsupported = 77;

std::string example(const std::string& name) {
    return built_program("examples/example_" + name);
}

Outcome run_example(const std::vector<std::string>& command, const Options& options) {
    return run(command, {.environment = program_environment(options), .limit = patience});
}

struct Hang : Outcome {
    Report graph;  ///< The first saved.
};

Hang run_hang(const std::string& name, Platform platform, Variables settings = {}) {
    const TempDir reports;
    settings.insert(settings.begin(), {"on_stall", "device_lost"});
    const Outcome outcome =
        run_example({example("hang_" + name)}, watched_options(platform, {.settings = settings}, reports.path()));
    CAPTURE(outcome.status, outcome.err);
    REQUIRE_FALSE(reports.files().empty());
    return {outcome, Report::read(reports.files().front())};
}

}  // namespace

TEST_CASE("example_misuse is reported and refused") {
    const Outcome outcome = run_example({example("misuse")}, {});

    CHECK(outcome.status == 0);
    CHECK(contains(outcome.err, "VUID-VkSemaphoreWaitInfo-pSemaphores-03256"));
    CHECK(contains(outcome.err, R"("image ready")"));
}

TEST_CASE("example_timeline computes the right bytes and draws no message") {
    const Platform platform = GENERATE(real_platforms());
    CAPTURE(platform);
    const Outcome outcome =
        run_example({example("timeline")}, watched_options(platform, {.settings = {{"stall_ms", "5000"}}}, ""));

    CAPTURE(outcome.err);
    CHECK(outcome.status == 0);
    CHECK(contains(outcome.out, "All 32768 bytes"));
    CHECK_FALSE(contains(outcome.err, "VUID-"));
    CHECK_FALSE(contains(outcome.err, "SIGNALBOX-"));
}

TEST_CASE("example_timeline needs the layer on a driver without timelines") {
    const Outcome outcome = run_example({example("timeline")}, {.driver = Driver::lavapipe_20, .layers = Layers::none});

    CHECK(outcome.status == status_unsupported);
}

TEST_CASE("each hanging example gets its root cause named, and ends under on_stall=device_lost") {
    struct Case {
        std::string name, id;
        Names roots;
        Variables settings;
    };
    const Case hang = GENERATE(
        Case{"missing_signal", "SIGNALBOX-stall-missing-signal", {"decode >= 1"}},
        Case{"unsubmitted_fence", "SIGNALBOX-stall-unsubmitted-fence", {"frame in flight"}},
        Case{"threads", "SIGNALBOX-stall-threads", {"drawn >= 1", "simulated >= 1"}, {{"stall_ms", "400"}}},
        Case{"event", "SIGNALBOX-stall-event", {"uploaded"}},
        Case{"mutex", "SIGNALBOX-stall-missing-signal", {"presented >= 2"}, {{"stall_ms", "400"}}},
        Case{"driver", "SIGNALBOX-stall-driver", {R"(queue "graphics" submit #1)"}, {{"driver_stall_ms", "100"}}});
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(hang.name, platform);

    const Hang outcome = run_hang(hang.name, platform, hang.settings);

    CAPTURE(outcome.err);
    CHECK(outcome.status == status_device_lost);
    CHECK(contains(outcome.err, hang.id));
    CHECK(outcome.graph.id == hang.id);
    CHECK(outcome.graph.roots() == hang.roots);
    CHECK_FALSE(contains(outcome.err, "VUID-"));
}

TEST_CASE("a sleeping thread's stack is whole although its code keeps frame pointers, which the system does not show") {
    need_stacks();
    need_view_of_sleepers();
    const Hang outcome = run_hang("mutex", native_lavapipe, {{"stall_ms", "400"}});

    CAPTURE(outcome.err);
    CHECK(outcome.graph.node("thread", "presenter").stack_has("hang_mutex.cpp:17"));
    CHECK(outcome.graph.node("thread", "render").stack_has("main at hang_mutex.cpp"));
}

TEST_CASE("the examples with a cycle get it named, and end under on_stall=device_lost") {
    const bool proven = GENERATE(true, false);
    const Platform platform = GENERATE(native_lavapipe, old_lavapipe);
    CAPTURE(proven, platform);

    const Hang outcome = run_hang(proven ? "deadlock" : "cycle", platform);

    CAPTURE(outcome.err);
    CHECK(outcome.status == status_device_lost);
    CHECK(outcome.graph.id == (proven ? "SIGNALBOX-deadlock" : "SIGNALBOX-stall-missing-signal"));
    CHECK(outcome.graph.node("timeline", R"("upload" >= 1)").cycle);
}

TEST_CASE("example_hang_outside_signal gets its shared semaphore named") {
    const Hang outcome = run_hang("outside_signal", native_swiftshader, with_driver_stalls().settings);

    CAPTURE(outcome.err);
    CHECK(outcome.status == status_device_lost);
    CHECK(outcome.graph.id == "SIGNALBOX-stall-outside-signal");
    CHECK(outcome.graph.roots() == Names{"camera frame"});
    // SwiftShader cannot be unwound, yet the stack must reach the program.
    CHECK(contains(outcome.err, "hang_outside_signal"));
}

TEST_CASE("on_stall=abort ends the program after the report is printed and saved") {
    const std::string name = GENERATE("missing_signal", "deadlock");
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(name, platform);

    const Hang outcome = run_hang(name, platform, {{"on_stall", "abort"}});

    CHECK(outcome.status == status_of_abort);
    CHECK(contains(outcome.err, outcome.graph.text));
}

TEST_CASE("example_shake passes plainly and fails when shaken") {
    const Driver driver = GENERATE(Driver::lavapipe, Driver::lavapipe_20);
    CAPTURE(driver);

    CHECK(run_example({example("shake")}, {.driver = driver}).status == 0);
    const Outcome shaken = run_example({example("shake")}, {.driver = driver, .settings = {{"shake", "1"}}});
    CHECK(shaken.status == 1);
    CHECK(contains(shaken.out, "was read before it was drawn"));
}

TEST_CASE("correct examples pass when shaken") {
    const std::string seed = GENERATE("1", "2");
    CAPTURE(seed);
    const Options shaken{.settings = {{"shake", seed}}};

    CHECK(run_example({example("shake"), "--fixed"}, shaken).status == 0);
    CHECK(run_example({example("timeline")}, shaken).status == 0);
}
