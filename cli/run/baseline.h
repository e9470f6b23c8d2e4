// A run's suppressions: which of them it had no use for, and the file that would mute what it found.
#pragma once

#include <string>
#include <vector>

#include "findings/findings.h"
#include "run/tallies.h"
#include "settings/suppressions.h"

namespace signalbox::cli {

class Baseline {
public:
    // Either path may be empty. Throws Failure for a bad line in either file, or if the second cannot be written.
    Baseline(const std::string& path, const std::string& path_to_write);

    const Suppressions& in_force() const { return in_force_; }

    // Lines for the summary.
    std::vector<std::string> describe_use(const Tallies& tallies) const;
    // Adds to what the file has already. Returns a line for the summary, if there is a file to write. Throws Failure.
    std::string write(const std::vector<LoggedFinding>& findings, const Tallies& tallies) const;

private:
    std::string path_;
    std::string path_to_write_;
    Suppressions in_force_;
};

}  // namespace signalbox::cli
