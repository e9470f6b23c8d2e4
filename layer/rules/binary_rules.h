// A binary semaphore's signals and waits must come in pairs, each ordered after the last. Under the model's lock.
#pragma once

#include <optional>

#include "rules/parameters.h"

namespace signalbox::rules {

// What is certain as soon as the batch is submitted. Each returns false if it has drawn a message.
bool check_binary_wait(Verdict& verdict, const Model& model, ReportedOnce& reported, const Operation& operation,
                       const Use& wait) SIGNALBOX_MODEL_LOCKED;
bool check_binary_signal(Verdict& verdict, const Operation& operation, const Use& signal) SIGNALBOX_MODEL_LOCKED;
// What is certain only once no later call can order the batch after anything more.
void check_binaries_ready(Verdict& verdict, const Model& model, ReportedOnce& reported,
                          const Operation& operation) SIGNALBOX_MODEL_LOCKED;

// Why a held signal cannot run yet, as the end of a sentence that starts with the signal. Nothing if it may only be
// waiting for another process, or if its cause has been reported.
std::optional<std::string> explain_blocked_signal(Verdict& verdict, const Model& model, ReportedOnce& reported,
                                                  const Operation& signal) SIGNALBOX_MODEL_LOCKED;

// Why a semaphore has no signal for a wait to take, and what to do.
std::string explain_missing_signal(Verdict& verdict, const Semaphore& binary,
                                   const Operation* previous_wait) SIGNALBOX_MODEL_LOCKED;

}  // namespace signalbox::rules
