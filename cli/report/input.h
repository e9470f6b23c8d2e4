// The files that `signalbox report` reads.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "findings/findings.h"
#include "report/recording.h"
#include "report/wait_graph.h"

namespace signalbox::cli {

struct HangReport {
    std::string id;
    std::string severity;
    std::string text;
    std::string device;
    uint64_t pid = 0;
    WaitGraph graph;
};

struct ReportInput {
    std::optional<HangReport> hang;
    std::optional<Recording> recording;
    std::optional<Findings> log;
};

// At most one hang report and one trace, and any number of JSON logs. Throws Failure.
ReportInput read_input(const std::vector<std::string>& paths);

}  // namespace signalbox::cli
