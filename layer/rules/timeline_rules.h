// A timeline's value must rise with every signal, whatever the speed of the queues. Under the model's lock.
#pragma once

#include "rules/parameters.h"

namespace signalbox::rules {

// What is certain about a signal as soon as its batch is submitted.
struct SignalOutcome {
    bool is_wrong = false;            // It has drawn a message.
    bool waits_for_itself = false;    // Its own batch first waits for that value or a higher one.
    bool is_wrong_once_read = false;  // Its batch signals the timeline twice; see report_signalled_twice().
    bool was_judged_before = false;   // This is a second try at a failed call, whose signal is still on record.
};

// These three read Timeline::known(), so call Observed::refresh() first wherever they could find something.
SignalOutcome check_timeline_signal(Verdict& verdict, const Model& model, const Operation& operation,
                                    const Use& signal) SIGNALBOX_MODEL_LOCKED;
// What is certain only once no later call can order the batch after anything more. False if the signal is wrong.
bool check_timeline_signal_ready(Verdict& verdict, const Model& model, const Operation& operation,
                                 const Use& signal) SIGNALBOX_MODEL_LOCKED;
void check_wait_difference(Verdict& verdict, const Model& model, const Operation& operation,
                           const Use& wait) SIGNALBOX_MODEL_LOCKED;

// For the first wait or query after `operation` has signalled the timeline twice.
void report_signalled_twice(Verdict& verdict, const Semaphore& timeline,
                            const Operation& operation) SIGNALBOX_MODEL_LOCKED;

void check_difference(Verdict& verdict, const Model& model, const char* id, const Path& path, const Semaphore& timeline,
                      uint64_t value) SIGNALBOX_MODEL_LOCKED;

// ", set by ...", for the value that the timeline is known to have; or nothing.
std::string describe_setter(Verdict& verdict, const Semaphore& timeline) SIGNALBOX_MODEL_LOCKED;

}  // namespace signalbox::rules
