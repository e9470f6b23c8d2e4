// The one SIGNALBOX-stall-ended of a report. Whichever comes second sends it: the delivery of the report, or the first
// of its threads to go on. So it never overtakes the report, and no thread waits for another's callback.
#pragma once

#include <chrono>
#include <mutex>
#include <string>

#include "report/reporter.h"

namespace signalbox::diagnosis {

class FollowUp {
public:
    explicit FollowUp(uint64_t age_ms) : began_(Clock::now() - std::chrono::milliseconds(age_ms)) {}

    // `what` is such as: thread "render" has returned from vkWaitForFences
    void end(const std::string& what, Reporter& reporter);
    void note_delivered(Reporter& reporter);

private:
    using Clock = std::chrono::steady_clock;

    void send_if_due(std::unique_lock<std::mutex>& lock, Reporter& reporter);

    const Clock::time_point began_;
    std::mutex mutex_;
    bool delivered_ = false;
    std::string text_;
};

}  // namespace signalbox::diagnosis
