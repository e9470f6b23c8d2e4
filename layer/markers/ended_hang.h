// What one queue's marks have shown of a hang that the driver has since ended.
//
// Some kernels end a hang by signalling the work's fence as if all were well, and only the next submit reports the
// loss. By then the work counts as finished and its marks may have been reused, so the place is written down
// beforehand. Under the model's lock.
#pragma once

#include "markers/whereabouts.h"

namespace signalbox::markers {

class EndedHang {
public:
    // The watchdog has looked at the queue, because a thread has been waiting for a while, and found the GPU there.
    void note_slow(const Run& run, Whereabouts place, uint64_t progress);
    // The queue's oldest run has finished. `cut_short` is where its marks stop, if they do not reach its end.
    void note_finished(const Run& run, std::optional<Whereabouts> cut_short);

    // Whether the place of a hang is on record already. Work behind a hang is cut short too, and is not the cause.
    bool is_known() const;
    // For the report of a lost device.
    std::optional<Whereabouts> place() const;

private:
    struct Sighting {
        Run run;  // Keeps the operation and the marks.
        Whereabouts place;
        uint64_t progress = 0;
        bool stood_still = false;  // The watchdog has found the GPU in that place twice.
        bool cut_short = false;
        uint64_t accepted_by_its_end = 0;  // The queue's submits that the driver had accepted when it finished.
    };

    std::optional<Sighting> running_;
    std::optional<Sighting> ended_;
};

}  // namespace signalbox::markers
