// The one way that a submit, a sparse bind or a present takes on a tracked device: rules, model, driver, model.
#pragma once

#include "entry/tracker.h"
#include "support/arena.h"

namespace signalbox {

VkResult submit_tracked(Tracker& tracker, const Submission& submission, Arena& arena);

}  // namespace signalbox
