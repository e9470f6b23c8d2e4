#include "run/baseline.h"

#include <set>

#include "failure.h"
#include "os/writable.h"
#include "paths.h"
#include "report/place_frames.h"
#include "support/concat.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

Suppressions read_whole(const std::string& path) {
    Suppressions suppressions = read_suppressions(path);
    const std::vector<std::string>& problems = suppressions.problems;
    if (problems.empty()) return suppressions;
    throw Failure(problems[0] +
                  (problems.size() == 1 ? "" : concat(" ", counted(problems.size(), "line"), " are bad.")));
}

Suppressions read_if_there(const std::string& path) {
    return is_regular_file(path) ? read_whole(path) : Suppressions();
}

}  // namespace

Baseline::Baseline(const std::string& path, const std::string& path_to_write)
    : path_(path), path_to_write_(path_to_write), in_force_(read_whole(path)) {
    if (path_to_write.empty() || path_to_write == "-") return;
    require_writable_file(path_to_write);
    read_if_there(path_to_write);
}

std::vector<std::string> Baseline::describe_use(const Tallies& tallies) const {
    constexpr size_t most_listed = 100;
    std::vector<std::string> lines;
    if (tallies.suppressed > 0) lines.push_back("suppressed: " + counted(tallies.suppressed, "finding"));
    if (tallies.validating_instances == 0 || tallies.is_incomplete) return lines;
    size_t unused = 0;
    for (const Suppression& entry : in_force_.entries) {
        if (tallies.counts.contains(entry.key()) || ++unused > most_listed) continue;
        lines.push_back(
            concat(shown(as_typed(path_)), " line ", entry.line, " matched nothing: ", shown(entry.text())));
    }
    if (unused > most_listed) lines.push_back(concat("and ", unused - most_listed, " more matched nothing"));
    return lines;
}

std::string Baseline::write(const std::vector<LoggedFinding>& findings, const Tallies& tallies) const {
    if (path_to_write_.empty()) return {};
    const Suppressions earlier = path_to_write_ == "-" ? Suppressions() : read_if_there(path_to_write_);
    std::set<std::string> known;
    for (const Suppression& entry : earlier.entries) known.insert(entry.text());
    const size_t had = known.size();

    std::string added;
    for (const Suppression& entry : in_force_.entries) {
        const bool was_used = tallies.is_incomplete || tallies.counts.contains(entry.key());
        if (was_used && known.insert(entry.text()).second) added += concat("\n", entry.text(), "\n");
    }
    for (const LoggedFinding& finding : findings) {
        // Muting those would hide every later mistake in the set-up, even in this file.
        if (is_about_set_up(finding.id)) continue;
        const std::string entry = suppression_for(shown(finding.id), frames_of_place(finding.stack)).text();
        if (!known.insert(entry).second) continue;
        added += concat("\n# ", finding.count, " x ", finding.title(), "\n", entry, "\n");
    }

    std::string text = earlier.text.empty() ? concat(suppressions_header, "\n") : earlier.text;
    if (!text.ends_with('\n')) added.insert(0, "\n");
    text += text.find("\r\n") == std::string::npos ? added : replaced(added, '\n', "\r\n");
    if (known.size() > had || earlier.text.empty()) write_output(path_to_write_, text);
    const size_t count = known.size() - had;
    return concat("added ", count, count == 1 ? " entry" : " entries", " to ", as_typed(path_to_write_));
}

}  // namespace signalbox::cli
