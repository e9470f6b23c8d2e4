// What a call waits for, or asks about.
#pragma once

#include <compare>

#include "api/calls.h"

namespace signalbox::diagnosis {

class WatchedDevice;

struct Blockage {
    // Each says what `subject` and `value` are.
    enum class Kind : uint8_t {
        objects,           // The first of the fences or timelines that the condition has, and its value.
        fence,             // Its handle.
        timeline,          // Its handle, and the value that is waited for.
        counter,           // A timeline's handle, and the value that a query gave.
        event,             // Its handle.
        queries,           // The pool's handle, and a query_range().
        swapchain,         // Its handle, and a present's ID; zero for an acquire.
        queue_idle,        // The queue's index.
        device_idle,       // Neither.
        submit,            // The queue's index.
        present,           // The queue's index.
        swapchain_change,  // Neither. A swapchain is created or destroyed, or its images are released.
        other,             // Neither. The layer does not know what the driver may wait for.
    };

    const char* call = "";
    Kind kind = Kind::objects;
    uint64_t subject = 0;
    const WaitCondition* condition = nullptr;
    uint64_t value = 0;
};

constexpr uint64_t query_range(uint32_t first, uint32_t count) {
    return uint64_t{first} << 32 | count;
}

// One of the things in a blockage. The device is only an identity here, and may be gone.
struct Target {
    auto operator<=>(const Target&) const = default;

    const WatchedDevice* device;
    Blockage::Kind kind;
    uint64_t subject;
    uint64_t value;
};

}  // namespace signalbox::diagnosis
