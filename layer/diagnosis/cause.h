// The root of a chain of waits: the thing at its end that is missing or stuck.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "report/finding.h"

namespace signalbox::diagnosis {

// From the most hopeless to the least.
enum class Cause {
    missing_signal,
    signal_gap,  // The only signals that reach the value are higher, and are held behind this very wait.
    unsubmitted_fence,
    event,
    query,
    cycle,
    outside,
    swapchain,
    running,
    backlog,  // Running work that is seen to move. Only the watchdog can tell that.
    none,
};

struct Root {
    Cause cause = Cause::none;
    std::string fact;  // What has been established.
    std::string advice;

    // A correct program may wait for this for as long as it likes, as a worker does for its next job.
    bool may_be_future = false;
    bool holds_work = false;      // A queue waits for it too.
    uint32_t only_signaller = 0;  // The thread from which every signal has come.
    bool by_habit = false;        // There has been more than one.

    bool follows_failed_call = false;  // Of a fence: an acquire or a submit failed around its reset.
    bool may_be_work = false;          // Long work has not been ruled out.

    uint32_t last_thread = 0;  // The last to signal or submit what is missing, and what it did.
    std::string last_action;
    Stack stack;
    std::string stack_heading;
    std::vector<ObjectRef> objects;  // Others that it speaks of.

    // Of running work.
    uint64_t progress = 0;  // Changes whenever that moves.
    std::string backlog;    // The fact to give if it does. Empty if the application can see that for itself.
};

}  // namespace signalbox::diagnosis
