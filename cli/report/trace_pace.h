// What sets a program's pace: its frames, and how its time divides between the GPU and what keeps that idle.
#pragma once

#include "report/trace_gaps.h"

namespace signalbox::cli {

struct Pace {
    // These add up to the time from the first frame to the last, or else to that of all timed work.
    struct Shares {
        Recording::Time gpu = 0;
        Recording::Time cpu = 0;
        Recording::Time display = 0;
        Recording::Time wait = 0;
        Recording::Time unknown = 0;

        Recording::Time total() const { return gpu + cpu + display + wait + unknown; }
    };

    std::vector<Recording::Time> presents;  // A frame lies between two.
    Gaps gaps;
    Shares shares;
    std::string verdict;  // Empty without the GPU's times.
};

Pace find_pace(const Recording& recording);

}  // namespace signalbox::cli
