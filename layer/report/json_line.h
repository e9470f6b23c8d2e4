// The records of json_log.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "os/call_stack.h"
#include "report/finding.h"

namespace signalbox {

// The program that this process runs, as the log tells it.
class Invocation {
public:
    static constexpr size_t most_arguments = 64;
    static constexpr size_t longest_argument = 4096;

    // Reads it, for an instance that the calling thread is creating.
    static Invocation of_this_process();

    // The test that is running, if its runner says so.
    std::string test() const;

    std::string program;
    std::vector<std::string> arguments;  // The first ones, up to the limits.
    size_t more_arguments = 0;

private:
    uint32_t thread_under_pytest_ = 0;
};

// A finding as one record, with its line end, stamped with this process, thread and moment. `ended_stall` is the ID of
// the stall whose end the finding tells, if it does.
std::string json_line(const Finding& finding, std::span<const Frame> stack, const Invocation& invocation,
                      std::string_view ended_stall);

}  // namespace signalbox
