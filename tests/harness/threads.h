#pragma once

#include <vulkan/vulkan.h>

#include <atomic>
#include <chrono>
#include <functional>
#include <string>
#include <thread>

namespace signalbox::test {

/// Whether the condition comes true within the harness's patience. For states that announce themselves with no event.
bool eventually(const std::function<bool()>& condition);

/// A named thread that makes a blocking call. Catch2's macros must stay on the main thread.
class Thread {
public:
    Thread(const std::string& name, std::function<VkResult()> body);
    explicit Thread(std::function<VkResult()> body) : Thread("test", std::move(body)) {}
    ~Thread() { join(); }

    /// Waits until the thread sleeps. False if it finishes instead, or keeps running.
    bool blocks() const;
    bool done() const { return done_; }
    /// The body's result. An exception in it fails the test.
    VkResult join();
    /// How many times the thread has gone to sleep.
    uint64_t sleeps() const;

private:
    std::atomic<uint32_t> id_ = 0;
    std::atomic<bool> done_ = false;
    VkResult result_ = VK_ERROR_UNKNOWN;
    std::thread thread_;
};

}  // namespace signalbox::test
