// Decides, tick by tick, which waiters have stalled. Each is judged by the progress of what it depends on.
#pragma once

#include "diagnosis/alert.h"
#include "diagnosis/parking.h"

namespace signalbox::diagnosis {

class Watchdog {
public:
    Alert tick(Devices devices, uint64_t elapsed_ms);
    // Whoever is to signal was stopped too, and gets the whole period again.
    void note_pause();

    Waiters waiters;

private:
    std::vector<WaitAnalysis> look(Devices devices, Alert& alert);
    void write_up(Devices devices, const std::vector<Waiter*>& stalled, size_t due, Alert& alert);

    RecentSleeps sleeps_;
};

}  // namespace signalbox::diagnosis
