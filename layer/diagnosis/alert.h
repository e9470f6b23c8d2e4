// What a tick of the watchdog has found, and how it gets to the application.
//
// A callback may need a lock that the application holds while it destroys a device. So the messages are made first, and
// sending them needs nothing of any device.
#pragma once

#include "diagnosis/follow_up.h"
#include "diagnosis/waiters.h"
#include "report/hang_report.h"

namespace signalbox::diagnosis {

struct Alert {
    // A report, with all that publishing it needs.
    struct Message {
        Message(HangReport hang_report, const WatchedDevice& device);

        HangReport report;
        std::string device_name;
        const Settings* settings;  // These two are the instance's.
        Reporter* reporter;
        std::shared_ptr<FollowUp> follow_up;
    };
    // A swapchain that was reported as starved, and gives images again.
    struct Recovery {
        std::shared_ptr<FollowUp> follow_up;
        std::string what;
        Reporter* reporter;
    };

    bool is_empty() const {
        return lost.empty() && messages.empty() && recoveries.empty() && to_lose.empty() && !aborts;
    }
    // Those that send() uses.
    std::vector<const Reporter*> reporters() const;

    // Turns the lost devices into messages. It asks their drivers, so hold no lock.
    void describe_losses();
    // Calls the application, so hold no lock.
    void send();

    std::vector<WatchedDevice*> lost;
    std::vector<Message> messages;
    std::vector<Recovery> recoveries;
    // What on_stall asks for, once the messages are sent.
    bool aborts = false;
    std::vector<WatchedDevice*> to_lose;
};

}  // namespace signalbox::diagnosis
