// When each queue was idle by the GPU's own times, and what it was waiting for.
#pragma once

#include "report/recording.h"

namespace signalbox::cli {

// A stretch of idleness with one reason. One gap between two batches may be several of these.
struct Gap {
    enum class Cause {
        cpu,      // The next batch, or a signal that it needs, was still being prepared; or the driver was starting it.
        display,  // An acquire or a present.
        queue,    // Work on another queue.
        wait,     // The host waited for the GPU, and only then did what it might have done meanwhile.
        unknown,  // Work that has no times may have been running.
    };

    Recording::Index track = 0;
    Recording::Time start = 0;
    Recording::Time end = 0;
    Cause cause = Cause::cpu;
    Recording::Index reason = 0;  // A place in `reasons`.
    Recording::Index before = 0;  // The batch that ended the idleness.
};

struct Gaps {
    std::vector<Gap> list;             // By queue, and then in order.
    std::vector<std::string> reasons;  // Each can follow "waiting for".
};

// When some queue was at work.
class BusyTime {
public:
    struct Stretch {
        Recording::Time start;
        Recording::Time end;
        Recording::Time busy_before;
        Recording::Index first_batch;
    };

    explicit BusyTime(const Recording& recording);

    std::span<const Stretch> stretches() const { return stretches_; }
    Recording::Time between(Recording::Time from, Recording::Time to) const { return until(to) - until(from); }

private:
    Recording::Time until(Recording::Time time) const;

    std::vector<Stretch> stretches_;
};

Gaps find_gaps(const Recording& recording, const BusyTime& busy);

}  // namespace signalbox::cli
