// Tells a *parked* thread, which waits for its next job and may do so for as long as it likes, from a stalled one.
#pragma once

#include <map>
#include <set>

#include "diagnosis/stall_graph.h"
#include "os/thread_state.h"

namespace signalbox::diagnosis {

// What threads sleep on outside Vulkan. Asking takes several system calls for each, so an answer serves a few ticks.
class RecentSleeps {
public:
    void note_tick();
    // Nothing if the thread has ended. A wait for another thread is given only once two ticks have seen it.
    std::optional<Sleep> of(uint32_t thread);

private:
    std::map<uint32_t, std::optional<Sleep>> sleeps_;
    uint32_t age_ticks_ = 0;
};

// For one tick of the watchdog. It looks at the other threads once, however many waiters it is asked about.
class Parking {
public:
    Parking(std::span<const WaitAnalysis> all, std::span<const User> users, RecentSleeps& sleeps)
        : all_(all), users_(users), sleeps_(sleeps) {}

    bool is_parked(const WaitAnalysis& analysis);

private:
    // The live threads that have used a device, and the main thread, as one stall time shows them.
    struct Threads {
        std::map<uint32_t, const WaitAnalysis*> stuck;  // In Vulkan.
        std::map<uint32_t, Sleep> sleeps;
        std::set<std::pair<uint32_t, Sleep::Reason>> awaited;  // By a thread that sleeps outside Vulkan.
        bool is_quiet = true;                                  // No thread has worked for a whole period.
        bool has_free_thread = false;

        uint32_t signaller_of(const WaitAnalysis& analysis) const;
        bool can_go_on(uint32_t thread) const;
    };

    Threads look(uint32_t stall_ms) const;

    std::span<const WaitAnalysis> all_;
    std::span<const User> users_;
    RecentSleeps& sleeps_;
    std::map<uint32_t, Threads> by_stall_time_;
};

}  // namespace signalbox::diagnosis
