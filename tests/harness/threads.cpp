#include "harness/threads.h"

#include "harness/messages.h"
#include "harness/os/system.h"
#include "harness/outcome.h"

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
          name_thread(name);
          id_ = thread_number();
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
        glimpses = is_asleep(id_) ? glimpses + 1 : 0;
        return done_ || glimpses == glimpses_needed;
    });
    return !done_ && glimpses == glimpses_needed;
}

VkResult Thread::join() {
    if (thread_.joinable()) thread_.join();
    return result_;
}

uint64_t Thread::sleeps() const {
    return times_asleep(id_);
}

}  // namespace signalbox::test
