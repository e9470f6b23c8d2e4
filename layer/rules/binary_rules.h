// A binary semaphore's signals and waits must come in pairs, each ordered after the last. Under the model's lock.
#pragma once

#include <optional>

#include "rules/parameters.h"

namespace signalbox::rules {

// What is certain as soon as the batch is submitted.
void check_binaries_submitted(Verdict& verdict, const Model& model, Operation& operation);
// What is certain only once no later call can order the batch after anything more.
void check_binaries_ready(Verdict& verdict, Model& model, Operation& operation);

// Why a held signal cannot run yet, as the end of a sentence that starts with the signal. Nothing if it may only be
// waiting for another process, or if its cause has been reported.
std::optional<std::string> explain_blocked_signal(Verdict& verdict, const Model& model, const Operation& signal);

// Why a semaphore has no signal for a wait to take, and what to do.
std::string explain_missing_signal(Verdict& verdict, const Semaphore& binary, const Operation* previous_wait);

}  // namespace signalbox::rules
