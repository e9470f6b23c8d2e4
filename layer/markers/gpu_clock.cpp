#include "markers/gpu_clock.h"

#include <chrono>
#include <cmath>

namespace signalbox::markers {

int64_t GpuClock::host_now() {
    return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void GpuClock::line_up(uint64_t first_tick, uint64_t last_tick, int64_t submitted) {
    constexpr int64_t drift_shows_after = 250'000'000;
    const int64_t now = host_now();
    if (abilities_.calibration && (!calibrated_at_ || now - *calibrated_at_ > drift_shows_after)) calibrate();
    if (is_calibrated()) return;
    anchor_time_ = anchored_ ? std::max(host_time(first_tick), submitted) : submitted;
    anchor_tick_ = first_tick;
    anchored_ = true;
    anchor_time_ -= std::max<int64_t>(host_time(last_tick) - now, 0);
}

// The counter wraps, so a tick is taken to be the nearest that it can be to the anchor.
int64_t GpuClock::host_time(uint64_t tick) const {
    constexpr double furthest = 1e18;
    const int64_t ticks = static_cast<int64_t>((tick - anchor_tick_) << unused_bits_) >> unused_bits_;
    const double distance = static_cast<double>(ticks) * abilities_.nanoseconds_a_tick;
    return anchor_time_ + std::llround(std::clamp(distance, -furthest, furthest));
}

// The GPU's clock is read between two readings of the host's, since no time domain of Vulkan's is the steady clock
// on every system. The quickest of a few tries has not been interrupted.
void GpuClock::calibrate() {
    const VkCalibratedTimestampInfoEXT info{VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_EXT, nullptr,
                                            VK_TIME_DOMAIN_DEVICE_EXT};
    int64_t quickest = INT64_MAX;
    for (int tries = 0; tries < 3; ++tries) {
        uint64_t tick = 0;
        uint64_t deviation = 0;
        const int64_t before = host_now();
        if (vk_.GetCalibratedTimestamps(vk_.device, 1, &info, &tick, &deviation) != VK_SUCCESS) return;
        const int64_t taken = host_now() - before;
        if (taken >= quickest) continue;
        quickest = taken;
        anchor_tick_ = tick;
        calibrated_at_ = anchor_time_ = before + taken / 2;
    }
}

}  // namespace signalbox::markers
