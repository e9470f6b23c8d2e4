// Tells the trace when a finished batch and its regions ran.
#pragma once

#include "markers/gpu_clock.h"
#include "markers/outline.h"
#include "model/model.h"

namespace signalbox::markers {

// Says nothing of a batch whose beginning or end has no time of its own. The model must have a trace.
void trace_times(const Model& model, const Run& run, GpuClock& clock);

}  // namespace signalbox::markers
