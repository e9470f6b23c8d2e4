// What a run or a log comes to, and the forms in which CI takes that.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "findings/findings.h"

namespace signalbox::cli {

// What fails a run: --fail-on.
struct FailOn {
    static constexpr std::array<std::string_view, 6> words = {"error", "stall", "hang", "warning", "unchecked", "none"};
    // Throws Failure.
    static FailOn parse(std::string_view list);

    bool covers(const LoggedFinding& finding) const;

    bool error = true;
    bool stall = true;
    bool hang = false;
    bool warning = false;
    bool unchecked = false;
};

// Every text but the findings' is safe to show.
struct Results {
    std::string command;  // Empty for a log.
    std::vector<LoggedFinding> findings;
    FailOn fail_on;
    std::string breakdown;  // How the program failed, or why its messages are not all known.
    std::string unchecked;  // Why nothing was checked.
    std::string summary;
    std::string started;  // UTC, as in the log.
    double seconds = 0;
};

std::string junit_document(const Results& results);
std::string sarif_document(const Results& results);
// Workflow commands of GitHub Actions, one a line.
std::string github_annotations(const Results& results);

}  // namespace signalbox::cli
