#include "harness/test.h"

using namespace signalbox::test;

TEST_CASE("no thread of the layer calls down once exit has begun") {
    // An exit handler that is older than the Khronos layer's own cannot call through it any more.
    using Case = std::pair<const char*, const char*>;
    const auto [exiting_thread, handler] =
        GENERATE(Case("main", "leave"), Case("main", "finish"), Case("thread", "leave"));
    CAPTURE(exiting_thread, handler);
    const Instance khronos_is_installed({.driver = Driver::sim, .layers = Layers::signalbox_over_khronos});

    const Outcome outcome = run({EXIT_PROGRAM, exiting_thread, handler});
    CAPTURE(outcome.err);
    CHECK(outcome.status == 0);
    CHECK(outcome.out == "done\n");
}
