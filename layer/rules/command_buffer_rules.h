// A command buffer must be executable when it is submitted, and left alone while it is pending. Under the model's lock.
#pragma once

#include "rules/parameters.h"

namespace signalbox::rules {

// For a call that begins, resets or frees it.
void check_not_pending(Verdict& verdict, const Model& model, const char* id, const Path& path,
                       const CommandBuffer& buffer);
// For a call that resets or destroys it.
void check_none_pending(Verdict& verdict, const Model& model, const char* id, const CommandPool& pool);

// Each comes just before the buffer is added to the operation, or to the recording. `moment` tells one call from
// another.
void check_submitted_buffer(Verdict& verdict, const Model& model, const Operation& operation, uint32_t index,
                            const CommandBuffer& buffer);
void check_executed_buffer(Verdict& verdict, const Model& model, const CommandBuffer& recording, uint64_t moment,
                           uint32_t index, CommandBuffer& secondary);

}  // namespace signalbox::rules
