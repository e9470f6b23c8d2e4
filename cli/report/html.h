#pragma once

#include <string>
#include <vector>

#include "report/input.h"
#include "report/trace_headline.h"
#include "report/trace_pace.h"
#include "report/wait_costs.h"
#include "report/wait_graph.h"

namespace signalbox::cli {

// What has been worked out from a trace.
struct TraceSummary {
    std::vector<WaitCost> costs;
    std::vector<MessageGroup> messages;
    Pace pace;
};

// The page of cli/page with its data inside. `stuck` tells a graph of a hang from one that sums up a healthy run.
std::string html_page(const ReportInput& input, const WaitGraph& graph, bool stuck, const TraceSummary& summary);

}  // namespace signalbox::cli
