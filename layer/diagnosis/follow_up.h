// The one SIGNALBOX-stall-ended of a report. Whichever comes second sends it: the delivery of the report, or the first
// of its threads to go on. So it never overtakes the report, and no thread waits for another's callback.
#pragma once

#include <chrono>
#include <string>

#include "report/reporter.h"
#include "support/mutex.h"

namespace signalbox::diagnosis {

class FollowUp {
public:
    explicit FollowUp(uint64_t age_ms) : began_(Clock::now() - std::chrono::milliseconds(age_ms)) {}

    // `what` is such as: thread "render" has returned from vkWaitForFences
    void end(const std::string& what, Reporter& reporter);
    // The ID and the stack are those that the stall was reported with.
    void note_delivered(const std::string& id, Stack stack, Reporter& reporter);

private:
    using Clock = std::chrono::steady_clock;

    void send(Reporter& reporter) SIGNALBOX_EXCLUDES(mutex_);

    const Clock::time_point began_;
    Mutex mutex_;
    std::string id_ SIGNALBOX_GUARDED_BY(mutex_);  // Empty until the report has been delivered.
    Stack stack_ SIGNALBOX_GUARDED_BY(mutex_);
    std::string text_ SIGNALBOX_GUARDED_BY(mutex_);  // Empty until the stall is over.
};

}  // namespace signalbox::diagnosis
