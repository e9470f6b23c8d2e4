// The random tests are only as good as their programs and their oracle. These check both, with no layer.
#include <set>
#include <utility>

#include "excess.h"
#include "faults.h"
#include "harness/test.h"
#include "seeds.h"

using namespace signalbox::random;
using signalbox::test::contains;
using signalbox::test::Instance;
using signalbox::test::Layers;
using signalbox::test::Options;

namespace {

Options bare(uint64_t seed) {
    return simulated(seed, {.layers = Layers::none, .sim = {.timelines = true}});
}

// The call that first signals this value or above. A signal's node is made straight after its call or its batch.
const Step* signaller(const Program& program, const Point& point) {
    const SemaphoreInfo& timeline = program.semaphores[point.semaphore];
    const Node signal = timeline.timeline ? timeline.first_reaching(point.value) : origin;
    for (const Step& step : program.steps) {
        if (step.action == Action::host_signal && step.returned + 1 == signal) return &step;
        for (const Batch& batch : step.batches) {
            if (signal > batch.work && signal <= batch.work + std::ssize(batch.signals)) return &step;
        }
    }
    return nullptr;
}

std::set<std::string> features_of(const Program& program) {
    std::set<std::string> features;
    std::map<int, Recording> recordings;
    std::set<int> submitted;
    for (const Step& step : program.steps) {
        if (step.action == Action::record) recordings[step.buffer] = step.recording;
        if (step.action == Action::record && submitted.erase(step.buffer) > 0) features.insert("recorded again");
        if (step.action == Action::reset_buffer || step.action == Action::reset_pool) features.insert("buffer reset");
        if (step.action == Action::poll_event) features.insert("event poll");
        if (step.action == Action::reset_event) features.insert("host reset of an event");
        if (step.action == Action::present) features.insert("present");
        if (step.action == Action::reset_fence) features.insert("reset");
        if (step.action == Action::destroy_semaphore) features.insert("destroy");
        if (step.action == Action::submit && step.entry == Entry::bind_sparse) features.insert("sparse");
        if (step.any) features.insert("any-of");
        if (step.batches.size() > 1) features.insert("several batches");
        for (const Batch& batch : step.batches) {
            for (const int buffer : batch.buffers) {
                if (!submitted.insert(buffer).second) features.insert("submitted again");
                if (recordings[buffer].nested) features.insert("secondary");
                for (const Command& command : recordings[buffer].commands) {
                    if (command.kind == Command::Kind::wait) features.insert("event wait");
                }
            }
            for (const Point& wait : batch.waits) {
                if (!program.semaphores[wait.semaphore].timeline) features.insert("binary wait");
                const Step* source = signaller(program, wait);
                if (source == nullptr || !program.pasts[source->begun][step.returned]) continue;
                features.insert(source->queue == none ? "wait before host signal" : "wait before submitted signal");
            }
        }
    }
    return features;
}

}  // namespace

TEST_CASE("the model agrees with the simulated driver's own timelines") {
    for_each_seed(200, [](uint64_t seed) { return run_valid(seed, bare(seed)); });
}

TEST_CASE("each hard feature is in at least a quarter of the programs") {
    constexpr int programs = 100;
    std::map<std::string, int> counts;
    for (uint64_t seed = 1; seed <= programs; ++seed) {
        for (const auto& feature : features_of(generate(seed, shape_of(Instance(bare(seed)))))) ++counts[feature];
    }
    CHECK(counts.size() == 16);
    for (const auto& count : counts) {
        CAPTURE(count.first);
        CHECK(count.second >= programs / 4);
    }
}

TEST_CASE("the oracle notices when timeline waits are dropped") {
    constexpr int programs = 40;
    int noticed = 0;
    for (uint64_t seed = 1; seed <= programs; ++seed) {
        const auto instance = std::make_shared<Instance>(bare(seed));
        Shape shape = shape_of(*instance);
        shape.commands = false;  // Without those waits, an event could be reset under its waiter, which would hang.
        Program program = generate(seed, shape);
        for (Step& step : program.steps) {
            for (Batch& batch : step.batches) {
                std::erase_if(batch.waits,
                              [&](const Point& wait) { return program.semaphores[wait.semaphore].timeline; });
            }
        }
        noticed += contains(run(program, instance, {label_of(seed)}).problems, "nothing in the driver orders") ? 1 : 0;
    }
    CHECK(noticed >= programs / 2);
}

TEST_CASE("a program with a planted mistake is valid without its one wrong call") {
    for_each_seed(mistake_kinds() * 4, [](uint64_t seed) {
        Options options = bare(seed);
        options.swapchain = true;
        const auto instance = std::make_shared<Instance>(options);
        Program program = generate_with_mistake(seed, shape_of(*instance));
        for (Step& step : program.steps) {
            if (!std::exchange(step.mistake, "").empty()) step.action = Action::nothing;
        }
        const Outcome outcome = run(program, instance, {label_of(seed)});
        return outcome.problems.empty() ? "" : report(program, outcome);
    });
}

TEST_CASE("an edge or a barrier that takes in more work than was asked for is noticed") {
    namespace sim = signalbox::sim;
    // Queue 0 runs w1, which signals, and then w3. Queue 1 runs w4, which waits for that signal.
    Program program;
    program.semaphores.push_back({"T", true, {{0, origin}, {1, 2}}});
    program.pasts.resize(5);
    program.steps.push_back(
        {.action = Action::submit, .queue = 0, .batches = {{1, {}, {{0, 1}}, true}, {3, {}, {}, true}}});
    program.steps.push_back(
        {.action = Action::submit, .queue = 1, .batches = {{4, {{0, 1}}, {}, true, Nodes().set(1)}}});

    int objects[3] = {};
    auto* const producer = reinterpret_cast<VkQueue>(&objects[0]);
    auto* const consumer = reinterpret_cast<VkQueue>(&objects[1]);
    const sim::SemaphoreUse use{reinterpret_cast<VkSemaphore>(&objects[2]), 0, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    const sim::Batch first{.queue = producer, .markers = {1}};
    const sim::Batch edge{.queue = producer, .signals = {use}};
    const sim::Batch barrier{.queue = producer, .barriers = {{}}};
    const sim::Batch second{.queue = producer, .markers = {3}};
    const sim::Batch waiter{.queue = consumer, .waits = {use}, .markers = {4}};

    CHECK(excess_ordering(program, {first, edge, second, waiter}).empty());
    CHECK(contains(excess_ordering(program, {first, second, edge, waiter}), "orders w4 after w3"));
    CHECK(contains(excess_ordering(program, {first, edge, barrier, second, waiter}), "orders w3 after w1"));
}
