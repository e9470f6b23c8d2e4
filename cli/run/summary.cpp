#include "run/summary.h"

#include <algorithm>

#include "os/processes.h"
#include "support/concat.h"
#include "support/text_hash.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

void add_last_findings(const Tallies::Process& process, const Findings& findings, Lines& lines) {
    constexpr size_t most_listed = 3;
    Lines last;
    for (auto place = process.order.rbegin(); place != process.order.rend() && last.size() < most_listed; ++place) {
        if (const LoggedFinding* finding = findings.find(hash_digits(place->second)))
            last.push_back("    " + finding->title());
    }
    if (last.empty()) return;
    lines.emplace_back("  its last findings, the latest first:");
    lines.insert(lines.end(), last.begin(), last.end());
}

}  // namespace

std::string describe_ending(const Child::Ending& ending) {
    if (ending.timed_out) return "the program timed out, and was ended";
    if (!ending.killer.empty()) return "the program was ended by " + ending.killer;
    return ending.status == 0 ? "" : concat("the program exited with status ", ending.status);
}

Lines describe_crashes(const Child::Ending& ending, const Tallies& tallies, const Findings& findings) {
    constexpr size_t most_listed = 10;
    // Those were ended on request, and a timeout has shown their whole state.
    if (ending.timed_out || ending.interrupted) return {};
    const std::vector<uint32_t> running = ending.left_processes ? descendants() : std::vector<uint32_t>();
    Lines lines;
    size_t crashes = 0;
    for (const Tallies::Process& process : tallies.processes) {
        if (process.has_exited || std::ranges::count(running, process.pid) > 0) continue;
        // With nothing in flight, it is likely to have called _exit() on purpose.
        if (process.in_flight == 0 && (ending.killer.empty() || process.order.empty())) continue;
        if (++crashes > most_listed) continue;
        lines.push_back(concat(shown_name(process.program), " (process ", process.pid, ") ended abruptly"));
        if (process.in_flight > 0) {
            lines.back() += concat(" with work in flight: it had not seen ", process.in_flight,
                                   process.in_flight == 1 ? " submitted batch" : " submitted batches", " finish");
        }
        add_last_findings(process, findings, lines);
    }
    if (crashes > most_listed) lines.push_back(concat("and so did ", crashes - most_listed, " more"));
    return lines;
}

std::string why_nothing_was_checked(bool saw_the_layer, const Tallies& tallies) {
    if (!saw_the_layer && tallies.instances == 0)
        return "nothing was checked: the program made no Vulkan instance with the layer loaded";
    return tallies.instances > 0 && tallies.validating_instances == 0 ? "nothing was checked: validation is off" : "";
}

Lines describe_totals(const Findings& findings, const Tallies& tallies, bool was_cut_short) {
    const bool watched = tallies.watching_instances > 0 || tallies.instances == 0;
    Lines lines;
    if (!findings.empty()) {
        lines.push_back(findings.totals(watched));
    } else if (was_cut_short) {
        lines.emplace_back(
            "nothing was reported before that. Buffers, images and memory are not checked: for those, add the Khronos "
            "validation layer");
    } else {
        lines.emplace_back(watched ? "no errors, stalls or warnings" : "no errors or warnings");
    }
    if (tallies.validating_instances == 0) return lines;
    const auto share = [&](uint64_t count) { return concat(count, " of ", counted(tallies.instances, "instance")); };
    if (const uint64_t off = tallies.instances - tallies.validating_instances; off > 0)
        lines.push_back(concat("validation was off in ", share(off)));
    if (const uint64_t off = tallies.validating_instances - tallies.watching_instances; off > 0)
        lines.push_back(concat("the watchdog was off (stall_ms = 0)", watched ? " in " + share(off) : ""));
    if (tallies.without_place > 0)
        lines.push_back(concat("not counted above: ", counted(tallies.without_place, "finding"), " at further places"));
    return lines;
}

Lines describe_findings(const Findings& findings, size_t most_listed) {
    const std::vector<LoggedFinding> list = findings.list();
    Lines lines;
    for (const LoggedFinding& finding : std::span(list).first(std::min(list.size(), most_listed))) {
        lines.push_back(concat("  ", finding.count, " x ", finding.title()));
        for (const std::string& line : finding.details()) lines.push_back("      " + line);
    }
    if (list.size() > most_listed)
        lines.push_back(concat("  and ", counted(list.size() - most_listed, "other finding"), "; --sarif lists all"));
    if (!list.empty()) lines.push_back("for the usual cause and the mend: signalbox explain " + shown(list[0].id));
    return lines;
}

}  // namespace signalbox::cli
