#pragma once

#include <string>
#include <vector>

#include "report/input.h"
#include "report/wait_costs.h"
#include "report/wait_graph.h"

namespace signalbox::cli {

// The page of cli/page with its data inside. `stuck` tells a graph of a hang from one that sums up a healthy run.
std::string html_page(const ReportInput& input, const WaitGraph& graph, bool stuck, const std::vector<WaitCost>& costs);

}  // namespace signalbox::cli
