// Valid programs: no batch runs early, each that can run does, each wait is right, and nothing is reported.
#include "harness/test.h"
#include "seeds.h"

using namespace signalbox::random;
using signalbox::test::Instance;
using signalbox::test::Message;
using signalbox::test::Options;

namespace {

std::string run_with_fault(uint64_t seed, const std::shared_ptr<Instance>& instance, const RunOptions& options) {
    Shape shape = shape_of(*instance);
    shape.unseen_waits = false;
    const Program program = generate(seed, shape);
    Outcome outcome = run(program, instance, options);
    for (const char* id : {"SIGNALBOX-device-lost", "SIGNALBOX-emulation-submit-failed"}) {
        const auto count = std::erase_if(outcome.messages, [&](const Message& message) { return message.id == id; });
        if (count > (outcome.lost ? 1 : 0)) outcome.problems += std::to_string(count) + " of " + id + "\n";
    }
    return outcome.problems.empty() && outcome.messages.empty() ? "" : report(program, outcome);
}

}  // namespace

#define EMULATED_PROGRAMS(part)                                                                         \
    TEST_CASE("part " #part " of 8: valid programs run right and silently on emulated timelines") {     \
        for_each_seed(2000, [](uint64_t seed) { return run_valid(seed, simulated(seed)); }, {part, 8}); \
    }

EMULATED_PROGRAMS(1)
EMULATED_PROGRAMS(2)
EMULATED_PROGRAMS(3)
EMULATED_PROGRAMS(4)
EMULATED_PROGRAMS(5)
EMULATED_PROGRAMS(6)
EMULATED_PROGRAMS(7)
EMULATED_PROGRAMS(8)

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

TEST_CASE("every call returns once the device is lost at a random submit") {
    for_each_seed(200, [](uint64_t seed) {
        const auto instance = std::make_shared<Instance>(simulated(seed));
        instance->sim().fail_call("vkQueueSubmit", 1 + seed / 4 % 12, VK_ERROR_DEVICE_LOST);
        return run_with_fault(seed, instance, {label_of(seed), true});
    });
}

TEST_CASE("a driver call that fails at random changes nothing, or else loses the device") {
    for_each_seed(400, [](uint64_t seed) {
        const auto instance = std::make_shared<Instance>(simulated(seed));
        return run_with_fault(seed, instance, {label_of(seed), true, 20 + seed / 4 % 100});
    });
}
