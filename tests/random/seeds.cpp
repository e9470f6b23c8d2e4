#include "seeds.h"

#include <charconv>
#include <cstdlib>
#include <sstream>

#include "harness/test.h"

namespace signalbox::random {
namespace {

#if defined(UNDER_AN_EMULATOR)
constexpr uint64_t thinning = 20;
#elif defined(__SANITIZE_THREAD__) || defined(__SANITIZE_ADDRESS__)
constexpr uint64_t thinning = 10;
#else
constexpr uint64_t thinning = 1;
#endif

uint64_t parse_number(std::string_view text, const char* variable) {
    uint64_t number = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    if (error != std::errc() || end != text.end()) {
        throw std::runtime_error(std::string(variable) + ": \"" + std::string(text) + "\" is not a number");
    }
    return number;
}

uint64_t number_from(const char* variable, uint64_t otherwise) {
    const char* text = std::getenv(variable);
    return text != nullptr ? parse_number(text, variable) : otherwise;
}

std::pair<uint64_t, uint64_t> seed_range(uint64_t count) {
    constexpr const char* variable = "SIGNALBOX_SEEDS";
    if (std::getenv(variable) == nullptr) return {1, (count + thinning - 1) / thinning};
    const std::string_view text = std::getenv(variable);
    const size_t dash = text.find('-');
    const uint64_t first = parse_number(text.substr(0, dash), variable);
    return {first, dash == std::string_view::npos ? first : parse_number(text.substr(dash + 1), variable)};
}

}  // namespace

void for_each_seed(uint64_t count, const std::function<std::string(uint64_t)>& failure_of, Part part) {
    const auto [first, last] = seed_range(count);
    const uint64_t repeat = number_from("SIGNALBOX_REPEAT", 1);
    REQUIRE(first <= last);
    const uint64_t seeds = last - first + 1;
    const uint64_t end = seeds * part.number / part.of * repeat;
    int failures = 0;
    for (uint64_t run = seeds * (part.number - 1) / part.of * repeat; run < end && failures < 3; ++run) {
        const uint64_t seed = first + run / repeat;
        const std::string failure = failure_of(seed);
        if (failure.empty()) continue;
        // Catch2 would wrap the program's lines.
        std::fprintf(stderr, "FAILED with %s\n%s\n", label_of(seed).c_str(), failure.c_str());
        ++failures;
    }
    CHECK(failures == 0);
}

test::Options simulated(uint64_t seed, test::Options options) {
    std::mt19937_64 random(~seed);
    options.driver = test::Driver::sim;
    options.swapchain = random() % 2 == 0 || options.swapchain;
    options.present_fences = random() % 2 == 0 && options.swapchain;
    if (random() % 3 != 0) options.sim.jitter = seed;
    // Over native timelines a fence wait goes straight to the driver, quirk and all.
    options.sim.unsubmitted_fence_wait_returns = random() % 4 == 0 && !options.sim.timelines;
    return options;
}

Shape shape_of(const test::Instance& instance) {
    Shape shape{.max_actions = static_cast<uint32_t>(number_from("SIGNALBOX_ACTIONS", UINT32_MAX)),
                .submit2 = test::has_extension(instance.device_extensions(), VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME),
                .sparse = instance.is_simulated(),
                .swapchain = instance.options().swapchain,
                .present_fences = instance.options().present_fences};
    int number = 0;
    for (const auto& family : test::enumerate<VkQueueFamilyProperties>(vkGetPhysicalDeviceQueueFamilyProperties,
                                                                       instance.physical_device())) {
        shape.queues.insert(shape.queues.end(), family.queueCount, family.queueFlags);
        shape.families.insert(shape.families.end(), family.queueCount, number++);
    }
    return shape;
}

std::string label_of(uint64_t seed) {
    return "SIGNALBOX_SEEDS=" + std::to_string(seed);
}

std::string report(const Program& program, const Outcome& outcome) {
    std::ostringstream text;
    text << outcome.problems;
    for (const test::Message& message : outcome.messages) text << message << '\n';
    text << program;
    return text.str();
}

std::string run_valid(uint64_t seed, const test::Options& options, const std::function<void(Shape&)>& narrow) {
    const auto instance = std::make_shared<test::Instance>(options);
    Shape shape = shape_of(*instance);
    if (narrow) narrow(shape);
    const Program program = generate(seed, shape);
    const bool emulated = instance->is_simulated() && !options.sim.timelines;
    const Outcome outcome = run(program, instance, {.label = label_of(seed), .exact_waits = emulated});
    return outcome.problems.empty() && outcome.messages.empty() ? "" : report(program, outcome);
}

}  // namespace signalbox::random
