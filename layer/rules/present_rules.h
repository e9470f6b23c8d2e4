// What a present must come after, and what must come after it. Under the model's lock.
#pragma once

#include "rules/parameters.h"

namespace signalbox::rules {

// A pedantic warning: some drivers block a present behind work that it does not need.
void check_present_unhindered(Verdict& verdict, const Model& model) SIGNALBOX_MODEL_LOCKED;

// For a present that has just been staged: it must be ordered after the batch that took each image's acquire.
void check_present_follows_drawing(Verdict& verdict, const Model& model, ReportedOnce& reported,
                                   const Operation& present, const VkPresentInfoKHR& info) SIGNALBOX_MODEL_LOCKED;

// Using a present's semaphore again without proof is one habit, whichever call shows it, so a device reports it once.
// Returns the closing sentences of that one message; nothing if it has been sent, or is muted.
std::optional<std::string> take_present_reuse_report(const Model& model, ReportedOnce& reported) SIGNALBOX_MODEL_LOCKED;

}  // namespace signalbox::rules
