// Whether all of a timeline's signals, made or submitted, have come from one thread.
#pragma once

#include <atomic>
#include <cstdint>

namespace signalbox {

// It takes no lock. Relaxed, and a race may lose an update, since the next signal makes up for it.
class Signallers {
public:
    void add(uint32_t thread) {
        const uint64_t before = state_.load(std::memory_order_relaxed);
        const uint64_t after = before == 0 ? thread : (static_cast<uint32_t>(before) == thread ? before | again : many);
        if (after != before) state_.store(after, std::memory_order_relaxed);
    }
    void forget() { state_.store(0, std::memory_order_relaxed); }

    // Zero if there has been none, or more than one.
    uint32_t only_thread() const { return static_cast<uint32_t>(state_.load(std::memory_order_relaxed)); }
    // That one thread has signalled more than once.
    bool has_signalled_again() const { return (state_.load(std::memory_order_relaxed) & again) != 0; }

private:
    static constexpr uint64_t again = uint64_t{1} << 32;
    static constexpr uint64_t many = uint64_t{1} << 33;

    std::atomic<uint64_t> state_{0};
};

}  // namespace signalbox
