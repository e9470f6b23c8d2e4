#include "diagnosis/stall.h"

#include <set>

#include "diagnosis/stall_graph.h"
#include "model/describe.h"
#include "support/concat.h"

namespace signalbox::diagnosis {
namespace {

struct Stalled {
    const BlockedThread* thread;
    size_t node;
    StallGraph::Trail trail;
};

const char* id_of(Cause cause) {
    switch (cause) {
        case Cause::missing_signal:
        case Cause::signal_gap:
            return "SIGNALBOX-stall-missing-signal";
        case Cause::unsubmitted_fence:
            return "SIGNALBOX-stall-unsubmitted-fence";
        case Cause::cycle:
            return "SIGNALBOX-stall-cycle";
        case Cause::outside:
            return "SIGNALBOX-stall-outside-signal";
        default:
            return "SIGNALBOX-stall-driver";
    }
}

StallGraph::Root conclusion(const StallGraph& graph, const StallGraph::Trail& trail) {
    if (trail.cause != Cause::cycle) return graph.root(trail.end);
    return {Cause::cycle, "These batches wait for each other in a cycle.",
            "Submit the signal before the wait, or to another VkQueue."};
}

// Other things that must happen too before the threads can go on.
void list_other_roots(const StallGraph& graph, const std::set<size_t>& told, HangReport& report) {
    constexpr size_t most_listed = 6;
    size_t listed = 0;
    for (size_t node = 0; node < report.graph.nodes.size(); ++node) {
        const StallGraph::Root& root = graph.root(node);
        if (root.cause >= Cause::running || told.contains(node)) continue;
        report.graph.nodes[node].root = true;
        if (++listed <= most_listed)
            report.lines.push_back(concat("  Also unmet: ", report.graph.nodes[node].label, ". ", root.fact));
    }
    if (listed > most_listed) report.lines.push_back(concat("  ... and ", listed - most_listed, " more."));
}

std::string describe_uses(const char* verb, const char* relation, const std::vector<Use>& uses) {
    constexpr size_t most_listed = 3;
    std::string text;
    for (size_t i = 0; i < std::min(uses.size(), most_listed); ++i) {
        text += concat(i == 0 ? concat("; ", verb, " ") : ", ", describe(uses[i].semaphore->object),
                       uses[i].timeline ? concat(relation, uses[i].value) : "");
    }
    return uses.size() > most_listed ? concat(text, " and ", uses.size() - most_listed, " more") : text;
}

}  // namespace

Stall analyse_stall(Model& model, Reality& reality, std::span<const BlockedThread> threads, uint32_t tick_ms) {
    Stall stall;
    HangReport& report = stall.report;
    StallGraph graph(model, reality, report.graph);
    std::vector<Stalled> stalled;
    for (const BlockedThread& thread : threads) stalled.push_back({&thread, graph.add_thread(thread), {}});
    graph.complete();
    for (Stalled& entry : stalled) entry.trail = graph.trail(entry.node);

    const auto has_cause = [](Cause cause) {
        return [cause](const Stalled& entry) { return entry.trail.cause == cause; };
    };
    stall.passing = std::ranges::any_of(stalled, has_cause(Cause::none));
    stall.device_may_be_busy = std::ranges::any_of(stalled, has_cause(Cause::running));
    stall.explains_running_work = std::ranges::any_of(stalled, [&](const Stalled& entry) {
        return report.graph.nodes[entry.trail.end].kind == WaitGraph::Kind::binary;
    });
    stall.already_reported = std::ranges::any_of(stalled, [&](const Stalled& entry) {
        return entry.trail.cause == Cause::cycle && graph.is_reported_deadlock(entry.trail);
    });
    if (stall.passing) return stall;

    // A thread that waits for a bare value may be a parked worker, so any other cause leads the report.
    const auto waits_for_bare_value = [](const Stalled& entry) {
        return entry.trail.cause == Cause::missing_signal && entry.trail.path.size() == 1;
    };
    std::ranges::stable_sort(stalled, {}, [&](const Stalled& entry) {
        return std::tuple(entry.trail.cause != Cause::running, waits_for_bare_value(entry), entry.trail.cause);
    });
    const bool together = stalled.size() > 1 && std::ranges::all_of(stalled, waits_for_bare_value);
    report.id = together ? "SIGNALBOX-stall-threads" : id_of(stalled[0].trail.cause);
    report.cause = conclusion(graph, stalled[0].trail).fact;
    if (together) {
        report.cause = concat(stalled.size(), " threads are blocked on values that nothing submitted will signal.");
        report.lines.push_back(
            concat(report.cause, " If one is to signal what another waits for, they are deadlocked."));
    }

    constexpr size_t story_lines = 26;
    std::set<size_t> told;
    size_t untold = 0;
    for (const Stalled& entry : stalled) {
        if (entry.trail.cause != Cause::cycle) report.graph.nodes[entry.trail.end].root = true;
        const bool new_root = told.insert(entry.trail.end).second;
        const size_t chain_lines = &entry == stalled.data() ? 10 : 3;
        if (report.lines.size() + std::min(chain_lines, entry.trail.path.size()) + 2 > story_lines) {
            ++untold;
            continue;
        }
        report.lines.push_back(concat(report.graph.nodes[entry.node].label, " has waited ",
                                      describe_duration(uint64_t{entry.thread->ticks} * tick_ms), " in ",
                                      entry.thread->blockage.call));
        graph.builder().narrate(entry.trail.path, chain_lines, report.lines);
        const StallGraph::Root root = conclusion(graph, entry.trail);
        if (new_root) report.lines.push_back(concat("  ", root.fact, " ", root.advice));
    }
    if (untold > 0) report.lines.push_back(concat("... and ", untold, " more blocked threads."));
    list_other_roots(graph, told, report);
    if (stalled[0].trail.cause < Cause::cycle && !model.traits.unknown_extensions.empty())
        report.lines.push_back(concat(" ", unknown_extensions(model.traits)));
    return stall;
}

void describe_pending_work(const Model& model, Finding& finding) {
    std::string& text = finding.text;
    constexpr size_t most_lines = 30;
    const auto count_of = [](const Lane* lane) { return lane->recent.size() + lane->held.size(); };
    const auto busy_lanes = static_cast<size_t>(std::ranges::count_if(model.lanes(), count_of));
    if (busy_lanes == 0) {
        text += " All submitted work had been seen to finish.";
        return;
    }
    text += " Work that had not been seen to finish, oldest first:";
    const size_t per_lane = std::clamp<size_t>(most_lines / busy_lanes, 2, 9) - 1;
    size_t lines = 0;
    for (const Lane* lane : model.lanes()) {
        const size_t count = count_of(lane);
        if (count == 0 || lines >= most_lines) continue;
        for (size_t i = 0; i < std::min(count, per_lane); ++i, ++lines) {
            const Operation& operation =
                i < lane->recent.size() ? *lane->recent[i] : *lane->held[i - lane->recent.size()];
            if (operation.withdrawn) continue;
            if (operation.origin.stack)
                finding.earlier_calls.push_back({concat(describe(operation), " was made"), operation.origin.stack});
            text += concat("\n  ", history(operation), operation.ready ? ": could run" : ": held",
                           describe_uses("waits for", " >= ", operation.waits),
                           describe_uses("signals", " = ", operation.signals),
                           operation.fence ? concat("; fence ", describe(operation.fence->object)) : "");
        }
        if (count <= per_lane) continue;
        text += concat("\n  ... and ", count - per_lane, " more, up to ", describe(*lane->last()));
        ++lines;
    }
}

}  // namespace signalbox::diagnosis
