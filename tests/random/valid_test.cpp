// Valid programs: no batch runs early, each that can run does, each wait is right, and nothing is reported.
#include "harness/test.h"
#include "seeds.h"

using namespace signalbox::random;
using signalbox::test::Instance;
using signalbox::test::Options;

TEST_CASE("valid programs run right and silently on emulated timelines") {
    for_each_seed(2000, [](uint64_t seed) { return run_valid(seed, simulated(seed)); });
}

TEST_CASE("valid programs run right on emulation alone") {
    for_each_seed(400, [](uint64_t seed) {
        return run_valid(seed, simulated(seed, {.settings = {{"validation", "false"}}}));
    });
}

TEST_CASE("valid programs run right and silently on native timelines") {
    for_each_seed(400, [](uint64_t seed) { return run_valid(seed, simulated(seed, {.sim = {.timelines = true}})); });
}

TEST_CASE("valid programs that do not present satisfy the pedantic rules") {
    for_each_seed(150, [](uint64_t seed) {
        const Options options{.settings = {{"pedantic", "true"}}, .sim = {.timelines = seed % 3 == 0}};
        return run_valid(seed, simulated(seed, options), [](Shape& shape) { shape.swapchain = false; });
    });
}

TEST_CASE("valid programs run right when shaken") {
    for_each_seed(30, [](uint64_t seed) {
        return run_valid(seed, simulated(seed, {.settings = {{"shake", std::to_string(seed)}}}));
    });
}

TEST_CASE("every call returns once the device is lost, wherever that happens") {
    for_each_seed(200, [](uint64_t seed) {
        const auto instance = std::make_shared<Instance>(simulated(seed));
        Shape shape = shape_of(*instance);
        shape.unseen_waits = false;
        const Program program = generate(seed, shape);

        instance->sim().fail_call("vkQueueSubmit", 1 + seed / shape.max_threads % 12, VK_ERROR_DEVICE_LOST);
        Outcome outcome = run(program, instance, {label_of(seed), true});
        const auto dumps =
            std::erase_if(outcome.messages, [](auto& message) { return message.id == "SIGNALBOX-device-lost"; });
        std::erase_if(outcome.messages,
                      [](auto& message) { return message.id == "SIGNALBOX-emulation-submit-failed"; });
        if (dumps > 1) outcome.problems += "the pending work was dumped more than once\n";
        return outcome.problems.empty() && outcome.messages.empty() ? "" : report(program, outcome);
    });
}
