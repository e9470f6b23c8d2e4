// The same valid programs on the real drivers, which have one queue.
#include "harness/test.h"
#include "seeds.h"

using namespace signalbox::random;
using signalbox::test::Driver;
using signalbox::test::Layers;

TEST_CASE("valid programs run right on emulation over a real driver") {
    const auto driver = GENERATE(Driver::lavapipe_20, Driver::lavapipe, Driver::swiftshader);
    CAPTURE(driver);
    for_each_seed(60, [&](uint64_t seed) {
        const char* validation = seed % 3 == 0 ? "false" : "true";
        return run_valid(seed, {.driver = driver, .settings = {{"emulation", "force"}, {"validation", validation}}});
    });
}

// No events: version 1.3.239 objects to a secondary that waits for an earlier submit's set, and takes no poll as proof.
TEST_CASE("the Khronos layer finds nothing wrong below the emulation") {
    const auto driver = GENERATE(Driver::lavapipe_20, Driver::lavapipe, Driver::swiftshader, Driver::sim);
    CAPTURE(driver);
    for_each_seed(20, [&](uint64_t seed) {
        return run_valid(
            seed, {.driver = driver, .layers = Layers::signalbox_over_khronos, .settings = {{"emulation", "force"}}},
            [](Shape& shape) { shape.early_fence_waits = shape.sparse = shape.events = false; });
    });
}

// Not lavapipe: with no layer at all, version 22.3 crashes or hangs in about one run of these programs in sixteen, and
// version 25 sometimes hangs on seed 10.
TEST_CASE("valid programs draw no message over a real driver's own timelines") {
    for_each_seed(40, [&](uint64_t seed) {
        return run_valid(seed, {.driver = Driver::swiftshader}, [](Shape& shape) { shape.unseen_waits = false; });
    });
}
