// A wait graph for a trace that comes without a hang report.
#pragma once

#include <vector>

#include "report/recording.h"
#include "report/wait_costs.h"
#include "report/wait_graph.h"

namespace signalbox::cli {

// What was stuck at the last stall or deadlock, or else at the end of the trace. Empty if nothing was.
WaitGraph graph_of_stuck_work(const Recording& recording);

// Who waited for whom over the whole trace.
WaitGraph graph_of_costs(const Recording& recording, const std::vector<WaitCost>& costs);

}  // namespace signalbox::cli
