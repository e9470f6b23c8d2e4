// For a finding about work that has not been seen to finish: what would have proved it, and why the program may
// believe that it has. Under the model's lock.
#pragma once

#include "model/model.h"
#include "rules/verdict.h"

namespace signalbox::rules {

// `Wait for fence "frame" first.`, and then doubts().
std::string advise_wait(Verdict& verdict, const Model& model, const Operation& operation) SIGNALBOX_MODEL_LOCKED;

// Sentences on a wait for this work that timed out, and unknown_extensions(). Each starts with a space.
std::string doubts(Verdict& verdict, const Model& model, const Operation& operation) SIGNALBOX_MODEL_LOCKED;
std::string doubts(Verdict& verdict, const Model& model, const Fence& in_use) SIGNALBOX_MODEL_LOCKED;

}  // namespace signalbox::rules
