// The loader lock, unloading, and exit.
#include "harness/os/windows/programs.h"
#include "harness/test.h"

using namespace signalbox::test;

namespace {

Outcome play(const std::string& scenario, const Options& options) {
    return run({built_program("tests/windows/windows_program"), scenario},
               {.environment = program_environment(options), .limit = patience});
}

// The simulated driver's own threads come and go with a device, and so it cannot run under the loader lock.
Options each_real_driver(const TempDir& folder) {
    const Driver driver = GENERATE(Driver::lavapipe, Driver::lavapipe_20);
    return {.driver = driver, .settings = {{"trace_file", folder / "trace.json"}}};
}

}  // namespace

TEST_CASE("a plug-in may make and destroy its device under the loader lock") {
    const TempDir folder;
    const std::string scenario = GENERATE("unload", "load-and-unload");
    const Outcome outcome = play(scenario, each_real_driver(folder));

    CAPTURE(scenario, outcome.err);
    CHECK(outcome.status == 0);
    CHECK(lines_of(outcome.out).size() == 3);
    CHECK_FALSE(contains(outcome.err, "VUID-"));
    CHECK(contains(read_file(folder / "trace.json"), "trip"));
}

TEST_CASE("a plug-in may use and destroy its device after exit has killed the layer's threads") {
    const TempDir folder;
    const Outcome outcome = play("clean-up-at-exit", each_real_driver(folder));

    CAPTURE(outcome.err);
    CHECK(outcome.status == 0);
    CHECK(contains(outcome.out, "cleaned up"));
    CHECK_FALSE(contains(outcome.err, "VUID-"));
}

TEST_CASE("a program may exit while other threads are in the layer, and its trace is whole") {
    const TempDir folder;
    const Outcome outcome = play("exit-busy", each_real_driver(folder));

    CAPTURE(outcome.err);
    CHECK(outcome.status == 0);
    const Outcome page = run({built_program("bin/signalbox"), "report", folder / "trace.json"});
    CAPTURE(page.err);
    CHECK(page.status == 0);
}

TEST_CASE("the library stays loaded when the loader lets go of it") {
    Gpu::simulated().timeline().signal(1);

    CHECK(GetModuleHandleW(L"VkLayer_signalbox_sync.dll") != nullptr);
    CHECK(eventually([] { return count_threads() == 1; }));
}
