// The lines in which `run` sums up, each safe to show.
#pragma once

#include <string>
#include <vector>

#include "findings/findings.h"
#include "os/child.h"
#include "run/tallies.h"

namespace signalbox::cli {

using Lines = std::vector<std::string>;

// Empty if it exited with 0.
std::string describe_ending(const Child::Ending& ending);

// The processes that ended without exiting, with their work in flight and their last findings.
Lines describe_crashes(const Child::Ending& ending, const Tallies& tallies, const Findings& findings);

// Empty if something was.
std::string why_nothing_was_checked(bool saw_the_layer, const Tallies& tallies);

// The counts, of the checks that were on. `was_cut_short` if a process did not get to its end.
Lines describe_totals(const Findings& findings, const Tallies& tallies, bool was_cut_short);

Lines describe_findings(const Findings& findings, size_t most_listed = 100);

}  // namespace signalbox::cli
