#include "races/paused_call.h"

#include <stdexcept>

namespace signalbox::test {

PausedCall::PausedCall(Gpu& gpu, const std::string& thread_name, const std::string& call,
                       const std::function<VkResult()>& body)
    : driver_(gpu.sim()), thread_(thread_name, [this, call, body] {
          static thread_local bool to_be_paused = false;
          to_be_paused = true;
          driver_.on_call([this, call](std::string_view name) {
              if (name != call || !std::exchange(to_be_paused, false)) return;
              const std::future<void> resumed = resumed_.get_future();
              entered_.set_value();
              resumed.wait();
          });
          return body();
      }) {
    if (entered_.get_future().wait_for(patience) == std::future_status::ready) return;
    finish();
    throw std::runtime_error(call + " did not reach the driver");
}

VkResult PausedCall::finish() {
    if (!std::exchange(finished_, true)) resumed_.set_value();
    const VkResult result = thread_.join();
    driver_.on_call(nullptr);
    return result;
}

}  // namespace signalbox::test
