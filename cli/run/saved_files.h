// The traces and hang reports that a run leaves, told from those that were there before.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "settings/settings.h"
#include "trace/header.h"

namespace signalbox::cli {

class SavedFiles {
public:
    // Throws Failure if the trace's path holds something that is not a trace.
    explicit SavedFiles(const Settings& settings);

    // Removes the trace that this run has replaced, and returns lines for the summary.
    std::vector<std::string> finish() const;

private:
    std::map<std::string, TraceHeader> traces() const;
    std::vector<std::string> hang_reports() const;
    void finish_traces(std::vector<std::string>& lines, std::vector<std::string>& paths) const;

    std::string trace_file_;
    std::string report_dir_;
    std::map<std::string, TraceHeader> earlier_traces_;
    std::vector<std::string> earlier_reports_;
};

}  // namespace signalbox::cli
