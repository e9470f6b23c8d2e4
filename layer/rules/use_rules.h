// Whether a semaphore or a fence is free for a call to use. Under the model's lock.
#pragma once

#include "rules/parameters.h"

namespace signalbox::rules {

// True unless queue work that the application has not seen finish uses the object.
bool check_unused(Verdict& verdict, const Model& model, ReportedOnce& reported, const char* id, const Path& path,
                  const Semaphore& semaphore) SIGNALBOX_MODEL_LOCKED;
bool check_unused(Verdict& verdict, const Model& model, const char* id, const Path& path,
                  const Fence& fence) SIGNALBOX_MODEL_LOCKED;

// For a call that is going to signal the fence.
void check_fence_free(Verdict& verdict, const Model& model, const char* signalled_id, const char* in_use_id,
                      const Path& path, const Fence& fence) SIGNALBOX_MODEL_LOCKED;

void check_acquire(Verdict& verdict, const Model& model, ReportedOnce& reported,
                   const Acquisition& acquisition) SIGNALBOX_MODEL_LOCKED;
// Needs no lock.
bool check_acquire_info(Verdict& verdict, const VkAcquireNextImageInfoKHR* info);

}  // namespace signalbox::rules
