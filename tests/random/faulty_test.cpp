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
// as a missing signal, and so does a slow presentation engine.
Options watched(uint64_t seed, uint32_t threads, bool presents) {
    Options options = simulated(seed, {.settings = {{"stall_ms", threads == 1 && !presents ? "20" : "400"},
                                                    {"driver_stall_ms", "20000"},
                                                    {"on_stall", "device_lost"}},
                                       .sim = {.timelines = seed % 3 == 0}});
    options.swapchain = presents;
    options.present_fences &= presents;
    return options;
}

bool names(const Message& message, const Removal& removal) {
    return message.id.starts_with(removal.id) &&
           std::ranges::any_of(removal.phrases, [&](const std::string& phrase) { return message.says(phrase); });
}

using Remover = std::optional<Removal> (*)(Generator&, Program&);

std::string run_starved(uint64_t seed, uint32_t threads, Remover remove) {
    // Only a real loss frees a batch that waits for an event. And an acquire that is made in slices loses its script.
    const bool really_lost = remove == remove_needed_set || remove == remove_needed_present;
    Options options = watched(seed, threads, remove == remove_needed_present || seed % 8 == 0);
    if (remove == remove_needed_present)
        options.settings.insert(options.settings.end(), {{"on_stall", "report"}, {"driver_stall_ms", "800"}});
    const auto instance = std::make_shared<Instance>(options);
    instance->messages().on_message([&](const Message& message) {
        if (really_lost && message.id.starts_with("SIGNALBOX-stall-")) instance->sim().lose_device();
    });
    Shape shape = shape_of(*instance);
    shape.max_threads = threads;
    shape.watches_work = false;
    shape.present_fences = false;
    // Some programs have no step to spare; the stride keeps the seed's number of threads.
    for (uint64_t variant = seed;; variant += uint64_t{threads} << 32) {
        Generator generator(variant, shape);
        generator.act(generator.length());
        Program program = generator.finish();
        const std::optional<Removal> removal = remove(generator, program);
        if (!removal) continue;

        const Outcome outcome = run(program, instance, {label_of(seed) + ", for " + removal->phrases[0], true});
        const auto is_stall = [](const Message& message) { return message.id.starts_with("SIGNALBOX-stall-"); };
        const auto stall = std::ranges::find_if(outcome.messages, is_stall);
        // Any other step that goes makes some later calls wrong.
        const bool stays_valid =
            remove != remove_needed_signal ||
            (outcome.problems.empty() && std::ranges::all_of(outcome.messages, [&](const Message& message) {
                 return is_stall(message) || message.id == "SIGNALBOX-device-lost";
             }));
        if (stall != outcome.messages.end() && names(*stall, *removal) && outcome.lost && stays_valid) return "";
        return "expected a stall with " + removal->phrases[0] + "\n" + report(program, outcome);
    }
}

}  // namespace

TEST_CASE("one planted mistake draws its message and no other") {
    const bool native = GENERATE(false, true);
    CAPTURE(native);
    for_each_seed(mistake_kinds() * 12, [&](uint64_t seed) { return run_with_mistake(seed, native); });
}

TEST_CASE("removing a needed signal makes the stall report name it") {
    for_each_seed(60, [](uint64_t seed) { return run_starved(seed, 1, remove_needed_signal); });
}

TEST_CASE("removing the set of an event, a fence or a present makes the stall report name it") {
    const Remover remove =
        GENERATE(Remover(remove_needed_set), Remover(remove_needed_fence), Remover(remove_needed_present));
    for_each_seed(remove == remove_needed_present ? 8 : 24,
                  [&](uint64_t seed) { return run_starved(seed, 1, remove); });
}

TEST_CASE("removing a signal that several threads need makes the stall report name it") {
    for_each_seed(8, [](uint64_t seed) { return run_starved(seed, 4, remove_needed_signal); });
}

TEST_CASE("intact programs draw no report from the same watchdog") {
    const uint32_t threads = GENERATE(1U, 4U);
    for_each_seed(100, [&](uint64_t seed) {
        return run_valid(seed, watched(seed, threads, seed % 2 == 0),
                         [&](Shape& shape) { shape.max_threads = threads; });
    });
}
