// A thread that is stopped inside the simulated driver, so that other calls are sure to overlap its own.
#pragma once

#include <future>

#include "harness/gpu.h"
#include "harness/threads.h"

namespace signalbox::test {

class PausedCall {
public:
    /// Runs `body` on a thread, and returns once that has entered `call` in the driver, before it has any effect.
    PausedCall(Gpu& gpu, const std::string& thread_name, const std::string& call,
               const std::function<VkResult()>& body);
    ~PausedCall() { finish(); }

    /// Lets the call go on, and gives the body's result.
    VkResult finish();

private:
    sim::Driver& driver_;
    std::promise<void> entered_;
    std::promise<void> resumed_;
    bool finished_ = false;
    Thread thread_;
};

}  // namespace signalbox::test
