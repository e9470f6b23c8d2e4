#include "harness/threads.h"

#include <pthread.h>
#include <unistd.h>

#include "harness/messages.h"
#include "harness/outcome.h"
#include "harness/process.h"

namespace signalbox::test {

bool eventually(const std::function<bool()>& condition) {
    const auto deadline = std::chrono::steady_clock::now() + patience;
    while (!condition()) {
        if (std::chrono::steady_clock::now() > deadline) return false;
        std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
    return true;
}

Thread::Thread(const std::string& name, std::function<VkResult()> body)
    : thread_([this, name, body = std::move(body)] {
          pthread_setname_np(pthread_self(), name.c_str());
          id_ = gettid();
          try {
              result_ = body();
          } catch (const std::exception& error) {
              fail("thread " + name + ": " + error.what());
          }
          done_ = true;
      }) {}

bool Thread::blocks() const {
    // One glimpse could be a contended mutex on the way to the wait.
    constexpr int glimpses_needed = 5;
    int glimpses = 0;
    eventually([&] {
        glimpses = status_field("State").starts_with('S') ? glimpses + 1 : 0;
        return done_ || glimpses == glimpses_needed;
    });
    return !done_ && glimpses == glimpses_needed;
}

VkResult Thread::join() {
    if (thread_.joinable()) thread_.join();
    return result_;
}

uint64_t Thread::sleeps() const {
    return std::stoull(status_field("voluntary_ctxt_switches"));
}

std::string Thread::status_field(const std::string& name) const {
    const std::string status = read_file("/proc/self/task/" + std::to_string(id_) + "/status");
    const std::string label = "\n" + name + ":\t";
    const size_t start = status.find(label);
    return start == std::string::npos ? "" : status.substr(start + label.size());
}

}  // namespace signalbox::test
