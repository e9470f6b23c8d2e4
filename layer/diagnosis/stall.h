// Names the kind of a stall and writes its report. Under the model's lock.
#pragma once

#include <span>

#include "diagnosis/blocked_calls.h"
#include "diagnosis/reality.h"
#include "report/hang_report.h"

namespace signalbox::diagnosis {

struct Stall {
    HangReport report;
    bool device_may_be_busy = false;     // Some thread waits for work that can run, and may signal the rest after it.
    bool explains_running_work = false;  // Work that looks able to run has a binary wait with no known signal.
    bool already_reported = false;       // It is a deadlock that was proven at its submit.
    bool passing = false;                // Held work is about to be released.
};

// `threads` are ordered from the longest blocked.
Stall analyse_stall(Model& model, Reality& reality, std::span<const BlockedThread> threads, uint32_t tick_ms);

// Appends to the one message about a lost device.
void describe_pending_work(const Model& model, Finding& finding);

}  // namespace signalbox::diagnosis
