// For tests on a driver whose status queries block.
#pragma once

#include <atomic>
#include <memory>
#include <thread>

#include "harness/test.h"

namespace signalbox::test {

/// How often this thread asks the simulated driver about a fence, or waits for one, during `body`.
inline uint64_t questions_during(Gpu& gpu, const std::function<void()>& body) {
    const auto count = std::make_shared<std::atomic<uint64_t>>(0);
    gpu.sim().on_call([count, asker = std::this_thread::get_id()](std::string_view call) {
        if (std::this_thread::get_id() == asker && (call == "vkGetFenceStatus" || call == "vkWaitForFences")) ++*count;
    });
    body();
    gpu.sim().on_call(nullptr);
    return *count;
}

}  // namespace signalbox::test
