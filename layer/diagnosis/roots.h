// The words for each thing that a chain of waits can end at, other than running work. Under the model's lock.
#pragma once

#include "diagnosis/cause.h"
#include "model/model.h"

namespace signalbox::diagnosis {

// `cause` is missing_signal or signal_gap. A shared timeline gives `outside` instead.
Root missing_value(Cause cause, const Semaphore& timeline, uint64_t value, uint64_t current);
Root missing_binary_signal(const Use& wait);
bool is_reset_and_unsubmitted(const Fence& fence) SIGNALBOX_MODEL_LOCKED;
Root unsubmitted_fence(const Model& model, const Fence& fence);

// `after` is the change that left it unset.
Root unset_event(const Model& model, const Event& event, const Event::Change& after);
Root unwritten_query(const Model& model, const QueryPool& pool, uint32_t index, const QueryPool::Query& query);

// "swapchain "window"", or its handle. Any kind of object will do.
std::string with_kind(const Object& object);

enum class Awaited { image, acquired_image, present };
// The swapchain may be gone. `unseen` is work that it waits for, and whose end nothing shows.
Root silent_swapchain(const Swapchain* swapchain, Awaited awaited, const Operation* unseen);
Root unpresented_id(const Swapchain& swapchain, uint64_t present_id);

}  // namespace signalbox::diagnosis
