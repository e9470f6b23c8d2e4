// The form of a submit, a sparse bind or a present: structures, arrays, handles, values, stages and device indices.
// The order of the work is judged in binary_rules.h and timeline_rules.h.
#pragma once

#include "rules/queue_ids.h"

namespace signalbox::rules {

// These need no lock.
void report_null_batches(Verdict& verdict, Call call, uint32_t count);
void check_submission(Verdict& verdict, const Model& model, const Submission& submission);

// For a call that has fences. Under the model's lock, before the work is staged.
void check_submitted_fences(Verdict& verdict, const Model& model, const Submission& submission) SIGNALBOX_MODEL_LOCKED;

}  // namespace signalbox::rules
