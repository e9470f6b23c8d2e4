#include "model/claim_slot.h"

#include <thread>

namespace signalbox {

std::optional<Claimant> ClaimSlot::claimant() const {
    // The call is stored a moment before the thread.
    constexpr int most_tries = 1000;
    for (int tries = 0; tries < most_tries; ++tries) {
        const ThreadedCall* call = call_.load();
        if (!call) break;
        const uint32_t thread = thread_.load(std::memory_order_acquire);
        if (thread != 0 && call == call_.load()) return Claimant{call, thread, stack_};
        std::this_thread::yield();
    }
    return std::nullopt;
}

}  // namespace signalbox
