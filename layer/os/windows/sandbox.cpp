// Windows's sandboxes refuse a call and do not kill, so only the setting counts.
#include "os/sandbox.h"

#include <atomic>

namespace signalbox {
namespace {

std::atomic<bool> is_assumed{false};

}  // namespace

void choose_sandbox_handling(bool assumed, bool /*ignored*/) noexcept {
    if (assumed) is_assumed = true;
}

bool is_sandboxed() noexcept {
    return is_assumed;
}

}  // namespace signalbox
