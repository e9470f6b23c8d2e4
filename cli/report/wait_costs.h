// Where the time went: like waits, summed.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "report/recording.h"

namespace signalbox::cli {

// The waits of one thread, or the held batches of one queue, on the same objects in the same call.
struct WaitCost {
    Recording::Index track = 0;
    std::string call;
    std::string waited_for;
    std::vector<Recording::Index> signallers;  // Tracks.
    uint64_t count = 0;
    uint64_t unfinished = 0;
    Recording::Time total = 0;  // Batches held at the same time count once.
    Recording::Time longest = 0;
    Recording::Index longest_slice = 0;
};

// What a wait or a batch waits for, without values or handles where many like it would differ only in those.
std::string waited_for(const Recording& recording, const Recording::Slice& slice);

// The most costly first.
std::vector<WaitCost> wait_costs(const Recording& recording);

}  // namespace signalbox::cli
