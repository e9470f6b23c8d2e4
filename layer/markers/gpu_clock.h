// Turns the timestamps of one queue into times on the host's steady clock.
#pragma once

#include <algorithm>
#include <optional>

#include "markers/abilities.h"

namespace signalbox::markers {

class GpuClock {
public:
    GpuClock(const Functions& vk, const Abilities& abilities, uint32_t valid_bits)
        : vk_(vk), abilities_(abilities), unused_bits_(64 - std::clamp(valid_bits, 1U, 64U)) {}

    static int64_t host_now();

    // Call it for each batch, before its ticks are converted. Without calibration, the clocks are lined up by what must
    // be true: no batch begins before it is submitted, or ends after the host has seen its end.
    void line_up(uint64_t first_tick, uint64_t last_tick, int64_t submitted);
    int64_t host_time(uint64_t tick) const;
    bool is_calibrated() const { return calibrated_at_.has_value(); }

private:
    void calibrate();

    const Functions& vk_;
    const Abilities& abilities_;
    uint32_t unused_bits_;
    bool anchored_ = false;
    uint64_t anchor_tick_ = 0;
    int64_t anchor_time_ = 0;
    std::optional<int64_t> calibrated_at_;
};

}  // namespace signalbox::markers
