#pragma once

#include "entry/edition.h"
#include "entry/tracker.h"

namespace signalbox {

// Put one around a driver call that is no wait by the specification, but in which a driver may wait all the same, for
// the GPU or for another thread. The watchdog then sees the thread there, and the trace shows the call if it is long.
class BlockingCall {
public:
    using Kind = diagnosis::Blockage::Kind;

    // The tracker may be null.
    BlockingCall(Tracker* tracker, const char* call, Kind kind = Kind::other) noexcept
        : tracker_(tracker), blockage_{call, kind} {
        if (!tracker_) return;
        note_call_site();
        is_watched_ = tracker_->begin_blocking(blockage_, Blocks::unexpectedly);
    }
    BlockingCall(const BlockingCall&) = delete;
    BlockingCall& operator=(const BlockingCall&) = delete;
    ~BlockingCall() {
        if (!tracker_) return;
        if (is_watched_) diagnosis::ThreadRecord::own().leave();
        tracker_->end_blocking(blockage_, Blocks::unexpectedly, VK_SUCCESS);
    }

private:
    InFullBuild<Tracker*> tracker_;
    diagnosis::Blockage blockage_;
    bool is_watched_ = false;
};

}  // namespace signalbox
