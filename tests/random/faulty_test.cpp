// Programs with one thing wrong: the layer must say what, and nothing else.
#include "faults.h"
#include "harness/test.h"
#include "seeds.h"

using namespace signalbox::random;
using signalbox::test::Instance;
using signalbox::test::Message;
using signalbox::test::Options;

namespace {

std::string run_with_mistake(uint64_t seed, bool native) {
    const auto instance =
        std::make_shared<Instance>(simulated(seed, {.swapchain = true, .sim = {.timelines = native}}));
    const Program program = generate_with_mistake(seed, shape_of(*instance));
    const auto wrong = std::find_if(program.steps.begin(), program.steps.end(),
                                    [](const Step& step) { return !step.mistake.empty(); });

    instance->messages().reject_calls();
    const Outcome outcome = run(program, instance, {label_of(seed)});
    const bool right = outcome.messages.size() == 1 && outcome.messages[0].id.ends_with(wrong->mistake);
    return right && outcome.problems.empty() ? "" : "expected just " + wrong->mistake + "\n" + report(program, outcome);
}

// One thread cannot stall by being slow, so its watchdog can be quick. Among several, a descheduled one looks the same
// as a missing signal.
Options watched(uint64_t seed, uint32_t threads) {
    return simulated(seed, {.settings = {{"stall_ms", threads == 1 ? "10" : "400"},
                                         {"driver_stall_ms", "20000"},
                                         {"on_stall", "device_lost"}},
                            .sim = {.timelines = seed % 3 == 0}});
}

bool names(const Message& message, const MissingSignal& missing) {
    return message.id.starts_with("SIGNALBOX-stall-") &&
           std::any_of(missing.wanted.begin(), missing.wanted.end(), [&](uint64_t value) {
               return message.says('"' + missing.name + "\" >= " + std::to_string(value) + ' ');
           });
}

std::string run_starved(uint64_t seed, uint32_t threads) {
    const auto instance = std::make_shared<Instance>(watched(seed, threads));
    Shape shape = shape_of(*instance);
    shape.max_threads = threads;
    shape.unseen_waits = false;
    // A few programs have no signal to spare; the stride keeps the seed's number of threads.
    for (uint64_t variant = seed;; variant += uint64_t{threads} << 32) {
        Generator generator(variant, shape);
        generator.act(generator.length());
        Program program = generator.finish();
        const auto missing = remove_needed_signal(generator, program);
        if (!missing) continue;

        const Outcome outcome = run(program, instance, {label_of(seed) + ", without " + missing->name, true});
        const auto& messages = outcome.messages;
        const bool named =
            std::any_of(messages.begin(), messages.end(), [&](auto& one) { return names(one, *missing); });
        const bool only_stalls = std::all_of(messages.begin(), messages.end(), [](const Message& message) {
            return message.id.starts_with("SIGNALBOX-stall-") || message.id == "SIGNALBOX-device-lost";
        });
        if (named && only_stalls && outcome.lost && outcome.problems.empty()) return "";
        return "expected a stall on " + missing->name + "\n" + report(program, outcome);
    }
}

}  // namespace

TEST_CASE("one planted mistake draws its message and no other") {
    const bool native = GENERATE(false, true);
    CAPTURE(native);
    for_each_seed(mistake_kinds() * 12, [&](uint64_t seed) { return run_with_mistake(seed, native); });
}

TEST_CASE("removing a needed signal makes the stall report name it") {
    for_each_seed(60, [](uint64_t seed) { return run_starved(seed, 1); });
}

TEST_CASE("removing a signal that several threads need makes the stall report name it") {
    for_each_seed(8, [](uint64_t seed) { return run_starved(seed, 4); });
}

TEST_CASE("intact programs draw no report from the same watchdog") {
    const uint32_t threads = GENERATE(1U, 4U);
    for_each_seed(100, [&](uint64_t seed) {
        return run_valid(seed, watched(seed, threads), [&](Shape& shape) { shape.max_threads = threads; });
    });
}
