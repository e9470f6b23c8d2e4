#pragma once

#include "harness/gpu.h"
#include "program.h"

namespace signalbox::random {

struct Outcome {
    std::string problems;  // wrong results and illegal driver calls; empty if there were none
    std::vector<test::Message> messages;
    bool lost = false;  // the device was, which ends the program early
};

struct RunOptions {
    std::string label;  // printed with the program if it hangs, which ends the process
    // Once the device is lost, waits may succeed at will, so nothing that the program saw is judged.
    bool may_be_lost = false;
    // Fails this call of the simulated driver, counted from the program's start. A step that fails is made again.
    std::optional<uint64_t> failing_call;
    // For an intact program on the simulated driver without timelines: checks that no batch waits for too much.
    bool exact_waits = false;
};

// Runs the program on a device of its own, each of its threads on a real one.
Outcome run(const Program& program, const std::shared_ptr<test::Instance>& instance, const RunOptions& options);

}  // namespace signalbox::random
