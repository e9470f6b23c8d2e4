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

TEST_CASE("the Khronos layer finds nothing wrong below the emulation") {
    const auto driver = GENERATE(Driver::lavapipe_20, Driver::lavapipe, Driver::swiftshader, Driver::sim);
    CAPTURE(driver);
    for_each_seed(20, [&](uint64_t seed) {
        return run_valid(
            seed, {.driver = driver, .layers = Layers::signalbox_over_khronos, .settings = {{"emulation", "force"}}},
            [](Shape& shape) { shape.early_fence_waits = shape.sparse = false; });
    });
}

TEST_CASE("valid programs draw no message over a real driver's own timelines") {
    const auto driver = GENERATE(Driver::lavapipe, Driver::swiftshader);
    CAPTURE(driver);
    // Lavapipe 25 keeps a batch with no signal back until the later batches of its call can run too.
    for_each_seed(40, [&](uint64_t seed) {
        return run_valid(seed, {.driver = driver}, [](Shape& shape) { shape.unseen_waits = false; });
    });
}
