// The layer does not disturb the process that loads it.
#include "harness/test.h"

namespace signalbox::test {
namespace {

std::string library() {
    return build_dir() + "/lib/libVkLayer_signalbox_sync.so";
}

void check_scenario(const std::string& scenario, int runs = 1) {
    for (const char* emulation : {"auto", "force"}) {
        for (int i = 0; i < runs; ++i) {
            const Outcome outcome = run({build_dir() + "/tests/package/host_program", scenario, emulation},
                                        {.limit = std::chrono::seconds(25)});
            CAPTURE(emulation, outcome.err);
            REQUIRE(outcome.status == 0);
            REQUIRE(outcome.out.starts_with("done\n"));
        }
    }
}

}  // namespace

TEST_CASE("the library exports one symbol") {
    need_program("nm");

    CHECK(run({"nm", "--dynamic", "--defined-only", "--format=just-symbols", library()}).out ==
          "vkNegotiateLoaderLayerInterfaceVersion\n");
}

TEST_CASE("the library needs no loader and no path of the build and no executable stack") {
    need_program("readelf");
    const std::string headers = run({"readelf", "--dynamic", "--program-headers", "--wide", library()}).out;

    REQUIRE(contains(headers, "GNU_STACK"));
    for (const char* unwanted : {"libvulkan", "RUNPATH", "RPATH", "TEXTREL", " RWE "}) {
        CAPTURE(unwanted);
        CHECK_FALSE(contains(headers, unwanted));
    }
}

TEST_CASE("instances come and go and leave no thread or file or signal handler") {
    check_scenario("leave-nothing");
}

TEST_CASE("a stall report loads no network client into the program") {
    check_scenario("report-a-stall");
}

TEST_CASE("the library can be loaded and unloaded again and again") {
    check_scenario("load-and-unload");
}

TEST_CASE("a program may exit while its threads are inside the layer") {
    check_scenario("exit-while-busy", 5);
}

TEST_CASE("a program may use and destroy its device after main has returned") {
    check_scenario("tear-down-after-main");
}

TEST_CASE("a child forked from a busy program can exit or use a device of its own") {
    check_scenario("fork-while-busy");
}

}  // namespace signalbox::test
