// Decides, tick by tick, which waiters have stalled. Each is judged by the progress of what it depends on.
#pragma once

#include "diagnosis/alert.h"
#include "diagnosis/mutex_chains.h"
#include "diagnosis/parking.h"

namespace signalbox::diagnosis {

class Watchdog {
public:
    Alert tick(Devices devices, uint64_t elapsed_ms);
    // Once in each stall time, after a tick.
    void look_for_mutex_deadlock(Devices devices, Alert& alert);
    // Whoever is to signal was stopped too, and gets the whole period again.
    void note_pause();

    Waiters waiters;

private:
    std::vector<WaitAnalysis> look(Devices devices, Alert& alert);
    void write_up(Devices devices, const std::vector<Waiter*>& stalled, size_t due, Alert& alert);

    RecentSleeps sleeps_;
    MutexDeadlocks mutex_deadlocks_;
};

}  // namespace signalbox::diagnosis
