// A command buffer must be executable when it is submitted, and left alone while it is pending. Under the model's lock.
#pragma once

#include "rules/parameters.h"

namespace signalbox::rules {

// For a call that begins, resets or frees it.
void check_not_pending(Verdict& verdict, const Model& model, const char* id, const Path& path,
                       const CommandBuffer& buffer) SIGNALBOX_MODEL_LOCKED;
// For a call that resets or destroys it.
void check_none_pending(Verdict& verdict, const Model& model, const char* id,
                        const CommandPool& pool) SIGNALBOX_MODEL_LOCKED;

// Just before the buffer is added to the operation.
void check_submitted_buffer(Verdict& verdict, const Model& model, const Operation& operation, uint32_t index,
                            const CommandBuffer& buffer,
                            std::span<const ResolvedCommand> commands) SIGNALBOX_MODEL_LOCKED;
// Just before the secondaries are added to the recording.
void check_executed_buffers(Verdict& verdict, const Model& model, const CommandBuffer& recording,
                            std::span<const VkCommandBuffer> secondaries) SIGNALBOX_MODEL_LOCKED;

// True if check_executed_buffers() could find nothing about this secondary, unless it is listed twice. Needs no lock.
bool is_plainly_executable(const Model& model, const CommandBuffer& recording, const CommandBuffer& secondary);

}  // namespace signalbox::rules
