#include "diagnosis/stall.h"

#include <set>

#include "model/describe.h"
#include "support/concat.h"

namespace signalbox::diagnosis {
namespace {

const char* id_of(Cause cause) {
    switch (cause) {
        case Cause::missing_signal:
        case Cause::signal_gap:
            return "SIGNALBOX-stall-missing-signal";
        case Cause::unsubmitted_fence:
            return "SIGNALBOX-stall-unsubmitted-fence";
        case Cause::event:
            return "SIGNALBOX-stall-event";
        case Cause::query:
            return "SIGNALBOX-stall-query";
        case Cause::cycle:
            return "SIGNALBOX-stall-cycle";
        case Cause::outside:
            return "SIGNALBOX-stall-outside-signal";
        case Cause::swapchain:
            return "SIGNALBOX-stall-swapchain";
        case Cause::backlog:
            return "SIGNALBOX-stall-backlog";
        default:
            return "SIGNALBOX-stall-driver";
    }
}

// Other things that must happen too before the threads can go on.
void list_other_roots(const StallGraph& graph, const std::set<size_t>& told, HangReport& report) {
    constexpr size_t most_listed = 6;
    size_t listed = 0;
    for (size_t node = 0; node < report.graph.nodes.size(); ++node) {
        const Root& root = graph.root(node);
        if (root.cause >= Cause::swapchain || told.contains(node)) continue;
        report.graph.nodes[node].root = true;
        if (++listed <= most_listed)
            report.lines.push_back(concat("  Also unmet: ", report.graph.nodes[node].label, ". ", root.fact));
    }
    if (listed > most_listed) report.lines.push_back(concat("  ... and ", listed - most_listed, " more."));
}

bool waits_for_bare_value(const WaitAnalysis& analysis) {
    return analysis.root.cause == Cause::missing_signal && analysis.trail.path.size() == 1;
}

// The host is to supply what is missing, and a thread that could is kept from running by the waiter.
std::string advice_under_mutex(const Root& root) {
    if (root.cause >= Cause::cycle) return root.advice;
    const std::string advice = "Release that mutex before the wait.";
    // With no failed call to explain a fence's missing submit, there is no reason to think that it was skipped.
    return root.cause == Cause::unsubmitted_fence && !root.follows_failed_call ? advice
                                                                               : concat(advice, " ", root.advice);
}

std::string describe_waiting(const Waiter& waiter) {
    const std::string time = describe_duration(waiter.age_ms);
    if (waiter.age_ms == 0) return concat(waiter.in_call ? " is in " : " is polling with ", waiter.call);
    if (waiter.is_for_swapchain()) return concat(" has tried ", waiter.call, " in vain for ", time);
    if (!waiter.polls()) return concat(" has waited ", time, " in ", waiter.call);
    return concat(" has waited ", time, " in ", waiter.call, ", polling ", waiter.tries, " times");
}

}  // namespace

void tell_chain(StallGraph& graph, const WaitAnalysis& analysis, size_t most_lines, HangReport& report) {
    WaitGraph::Node& end = report.graph.nodes[analysis.trail.end];
    end.root = analysis.root.cause != Cause::cycle && analysis.root.cause != Cause::none;
    report.lines.push_back(report.graph.nodes[analysis.node].label + describe_waiting(*analysis.waiter));
    graph.builder().narrate(analysis.trail.path, most_lines, report.lines);
    report.other_objects.insert(report.other_objects.end(), analysis.root.objects.begin(), analysis.root.objects.end());
}

void tell_stall(StallGraph& graph, std::span<WaitAnalysis> analyses, size_t due, const ThreadSnapshot& threads,
                HangReport& report) {
    // A thread that waits for a bare value may only be waiting for one of the others, so any other cause leads.
    const auto rank = [](const WaitAnalysis& analysis) {
        return std::tuple(analysis.root.cause < Cause::running, waits_for_bare_value(analysis), analysis.root.cause);
    };
    std::ranges::stable_sort(analyses.first(due), {}, rank);
    std::ranges::stable_sort(analyses.subspan(due), {}, rank);
    const auto other = std::ranges::find_if_not(analyses, waits_for_bare_value);
    if (other != analyses.end() && other->root.cause < Cause::running) std::rotate(analyses.begin(), other, other + 1);
    const WaitAnalysis& lead = analyses.front();
    const bool together = analyses.size() > 1 && other == analyses.end();
    report.id = together ? "SIGNALBOX-stall-threads" : id_of(lead.root.cause);
    report.cause = together
                       ? concat(analyses.size(), " threads are blocked on values that nothing submitted will signal.")
                       : lead.root.fact + threads.held_up_by(lead.waiter->thread);

    constexpr size_t story_lines = 24;
    std::set<size_t> told;
    size_t untold = 0;
    for (const WaitAnalysis& analysis : analyses) {
        const bool new_root = told.insert(analysis.trail.end).second;
        const size_t chain_lines = &analysis == &lead ? 10 : 3;
        if (report.lines.size() + std::min(chain_lines, analysis.trail.path.size()) + 2 > story_lines) {
            report.graph.nodes[analysis.trail.end].root = analysis.root.cause != Cause::cycle;
            ++untold;
            continue;
        }
        tell_chain(graph, analysis, chain_lines, report);
        const std::string locks = threads.held_up_by(analysis.waiter->thread);
        // The cause belongs in the first three lines.
        if (&analysis == &lead && !together && report.lines.size() > 2)
            report.lines.insert(report.lines.begin(), report.cause);
        if (new_root) {
            report.lines.push_back(concat("  ", analysis.root.fact, locks));
            constexpr size_t widest = 110;
            const std::string advice = locks.empty() ? analysis.root.advice : advice_under_mutex(analysis.root);
            if (report.lines.back().size() + advice.size() > widest) report.lines.emplace_back(" ");
            report.lines.back() += concat(" ", advice);
        } else if (!locks.empty()) {
            report.lines.push_back(concat(" ", locks));
        }
    }
    if (together) {
        report.lines.insert(report.lines.begin(),
                            report.cause + " If one is to signal what another waits for, they are deadlocked.");
    }
    if (untold > 0) report.lines.push_back(concat("... and ", untold, " more blocked threads."));
    list_other_roots(graph, told, report);
    const DeviceTraits& traits = lead.waiter->device->model.traits;
    if (lead.root.cause < Cause::cycle && !traits.unknown_extensions.empty())
        report.lines.push_back(concat(" ", unknown_extensions(traits)));
}

}  // namespace signalbox::diagnosis
