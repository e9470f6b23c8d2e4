// One thread a device that notices when threads are blocked and nothing moves.
//
// It counts its own ticks rather than elapsed time, so a debugger pause or a suspend adds nothing; and the
// application's calls only set flags, so they read no clock. With no thread blocked it sleeps.
#pragma once

#include <atomic>
#include <functional>
#include <thread>

#include "diagnosis/blocked_calls.h"
#include "diagnosis/stall.h"
#include "report/reporter.h"
#include "settings/settings.h"

namespace signalbox::diagnosis {

class Watchdog {
public:
    struct Actions {
        std::function<void()> lose_device;  // For on_stall=device_lost.
        std::function<void()> device_was_lost;
    };

    Watchdog(const Settings& settings, Model& model, Driver& driver, Reporter& reporter, const std::atomic<bool>& lost,
             Actions actions);
    Watchdog(const Watchdog&) = delete;
    Watchdog& operator=(const Watchdog&) = delete;
    ~Watchdog() { stop(); }

    void stop();

    // Written at most once a tick, so threads do not fight over the cache line.
    void note_activity() {
        if (!activity_.load(std::memory_order_relaxed)) activity_.store(true, std::memory_order_relaxed);
    }

    size_t enter(const Blockage& blockage) noexcept { return calls_.enter(blockage); }
    void leave(size_t slot, const char* call, VkResult result) noexcept;

private:
    using Lock = std::unique_lock<std::mutex>;

    void run();
    void age_calls();
    void tick(Lock& lock);
    bool is_due(uint32_t ticks);
    void take_stacks(Lock& lock);
    std::vector<BlockedThread> blocked_threads();
    Stall analyse(Lock& lock);
    void act(Lock& lock, const Stall& stall);

    const Settings& settings_;
    Model& model_;
    Driver& driver_;
    Reporter& reporter_;
    const std::atomic<bool>& lost_;  // Nothing that happens on a lost device is a stall.
    const Actions actions_;
    const uint32_t tick_ms_;
    const uint32_t stall_ticks_;
    const uint32_t driver_ticks_;

    alignas(64) std::atomic<bool> activity_{false};
    alignas(64) BlockedCalls calls_;
    bool stopping_ = false;

    // The watchdog thread's own.
    uint32_t quiet_ticks_ = 0;
    uint64_t fingerprint_ = 0;
    bool armed_ = true;  // False from a report until something moves.
    std::thread thread_;
};

}  // namespace signalbox::diagnosis
