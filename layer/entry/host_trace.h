// Tells the trace of the host's waits and of the values that it signals and sees. The model must have a trace.
#pragma once

#include "diagnosis/blockage.h"
#include "model/model.h"

namespace signalbox {

void trace_wait_began(Model& model, const diagnosis::Blockage& blockage, bool only_if_long) noexcept;
void trace_wait_ended(Model& model, VkResult result) noexcept;
void trace_value(Model& model, const Semaphore& timeline, uint64_t value, bool host_signal) noexcept;

}  // namespace signalbox
