// A layer for one device at a time, which notes what Signalbox passes down. It also hides a queue family that the
// shim cannot serve.
#pragma once

#include <vulkan/vulkan_core.h>

#include <atomic>
#include <set>
#include <string>

namespace signalbox::test {

struct PassedDown {
    std::set<std::string> extensions;
    std::atomic<int> buffer_markers{0};
    std::atomic<int> fills{0};
    std::atomic<int> timestamps{0};
};

/// Since the last device was created.
[[gnu::visibility("default")]] const PassedDown& passed_down();

}  // namespace signalbox::test
