// Decides, tick by tick, which waiters have stalled. Each is judged by the progress of what it depends on.
#pragma once

#include "diagnosis/crowd.h"
#include "diagnosis/follow_up.h"

namespace signalbox::diagnosis {

// What a tick has found. Delivering it calls the application, so that is done with no lock held.
class Alert {
public:
    // They must outlive the delivery.
    std::span<WatchedDevice* const> devices() const { return devices_; }
    void deliver();

private:
    friend class Watchdog;

    struct Stall {
        HangReport report;
        Crowd crowd;
        WatchedDevice* device = nullptr;
        std::vector<WatchedDevice*> affected;
        std::shared_ptr<FollowUp> follow_up;
        bool is_known_deadlock = false;
        bool moves = false;
    };

    void deliver(Stall& stall);

    std::vector<WatchedDevice*> devices_;
    std::vector<WatchedDevice*> lost_;
    std::vector<Waiter> fed_swapchains_;
    std::optional<Stall> stall_;
};

class Watchdog {
public:
    Alert tick(Devices devices, uint64_t elapsed_ms);
    // Whoever is to signal was stopped too, and gets the whole period again.
    void note_pause();

    Waiters waiters;

private:
    std::vector<Outlook> look(Devices devices, Alert& alert);
    bool is_due(const Outlook& outlook, std::span<const Outlook> all) const;
    std::optional<Alert::Stall> write_up(Devices devices, std::vector<Waiter*> due, std::span<const Outlook> all);
};

}  // namespace signalbox::diagnosis
