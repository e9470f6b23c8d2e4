// Running a test over a range of seeds.
//
// SIGNALBOX_SEEDS=N replays one seed, and SIGNALBOX_SEEDS=FIRST-LAST runs a range in place of the test's own.
// SIGNALBOX_ACTIONS=N cuts every program short, to make a failure smaller. A seed fixes the program, the driver's
// options and its delays, but not how threads interleave: SIGNALBOX_REPEAT=N runs each seed N times.
#pragma once

#include "generator.h"
#include "runner.h"

namespace signalbox::random {

// A share of a long run of seeds. Each has a test case, and so a time limit, to itself.
struct Part {
    uint64_t number = 1;
    uint64_t of = 1;
};

// Ends after the third seed to fail. Under a sanitizer it runs a tenth of `count`.
void for_each_seed(uint64_t count, const std::function<std::string(uint64_t seed)>& failure_of, Part part = {});

// Varies the simulated driver's behaviour with the seed.
test::Options simulated(uint64_t seed, test::Options options = {});

// Everything that this instance's device can do.
Shape shape_of(const test::Instance& instance);

std::string label_of(uint64_t seed);
// The outcome and the program, as the text of a failure.
std::string report(const Program& program, const Outcome& outcome);

// The failure, if any, of one valid program: a wrong result, an illegal driver call or any message.
std::string run_valid(uint64_t seed, const test::Options& options, const std::function<void(Shape&)>& narrow = {});

}  // namespace signalbox::random
