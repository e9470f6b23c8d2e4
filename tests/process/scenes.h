// Small scenes that make the layer take and name a stack.
#pragma once

#include "diagnosis/watched.h"

namespace signalbox::test {

/// The main thread stalls, is reported, and goes on.
inline Stall stall_once(Watched& gpu) {
    auto late = gpu.timeline("late");
    return gpu.stall([&] { return late.wait(1); }, [&] { late.signal(1); });
}

/// A message about a fence, which says where it was created if it has no name. The fence must be signalled.
inline Message message_about(Gpu& gpu, const Fence& fence) {
    gpu.messages().reject_calls();
    gpu.queue().submit({.fence = fence});
    return gpu.messages().take("00063");
}

inline Fence signalled_fence(Gpu& gpu) {
    return gpu.fence("", VK_FENCE_CREATE_SIGNALED_BIT);
}

/// The line of a message that says where its object was created.
inline std::string creation_in(const Message& message) {
    for (const std::string& line : lines_of(message.text)) {
        if (contains(line, " is fence #")) return line;
    }
    return {};
}

}  // namespace signalbox::test
