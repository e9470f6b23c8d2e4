// A Vulkan timeout as a point in time. A huge timeout means "never", so that no sum overflows.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

namespace signalbox {

class Deadline {
public:
    static constexpr uint64_t never = UINT64_MAX;

    explicit Deadline(uint64_t timeout_ns)
        : end_(timeout_ns > never / 2 ? never : (timeout_ns == 0 ? 0 : now() + timeout_ns)) {}

    uint64_t remaining_ns() const { return end_ == never || end_ == 0 ? end_ : end_ - std::min(end_, now()); }
    bool passed() const { return remaining_ns() == 0; }

private:
    static uint64_t now() {
        return static_cast<uint64_t>(
            std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count());
    }

    uint64_t end_;
};

inline constexpr uint64_t millisecond_ns = 1'000'000;
inline constexpr uint64_t second_ns = 1'000'000'000;

}  // namespace signalbox
