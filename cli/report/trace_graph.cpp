#include "report/trace_graph.h"

#include <algorithm>
#include <map>
#include <optional>
#include <unordered_map>
#include <utility>

#include "report/trace_headline.h"
#include "support/concat.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

using Index = Recording::Index;
using Point = Recording::Point;
using Slice = Recording::Slice;
using Time = Recording::Time;

bool is_deadlock(const Recording::Finding& finding) {
    return finding.id == "SIGNALBOX-deadlock";
}

// The end of the trace is too late if on_stall released everything.
Time moment_of_interest(const Recording& recording) {
    Time moment = recording.end;
    for (const auto& finding : recording.findings) {
        if (is_hang(finding)) moment = finding.time;
    }
    return moment;
}

class StuckWork {
public:
    explicit StuckWork(const Recording& recording) : recording_(recording), moment_(moment_of_interest(recording)) {}

    WaitGraph graph() {
        index_slices();
        for (const Index wait : open_waits_) slice_node(wait);
        if (open_waits_.empty() || deadlocked_) {
            for (const auto& [queue, batch] : last_of_queue_) {
                if (held(recording_.slices[batch])) slice_node(batch);
            }
        }
        // The list grows while it is read, which walks a long chain without recursion.
        for (size_t next = 0; next < unexpanded_.size(); ++next) expand(unexpanded_[next]);  // NOLINT(*-loop-convert)
        keep_lowest_roots();
        if (!graph_.nodes.empty()) graph_.cause = conclude();
        return std::move(graph_);
    }

private:
    bool open(const Slice& slice) const { return slice.start <= moment_ && slice.end > moment_ && !slice.withdrawn; }
    bool held(const Slice& batch) const { return batch.ready > moment_; }

    void index_slices() {
        for (Index place = 0; place < recording_.slices.size(); ++place) {
            const Slice& slice = recording_.slices[place];
            if (slice.start > moment_ || slice.withdrawn) continue;
            for (const Point& signal : recording_.signals_of(slice)) {
                if (open(slice)) {
                    pending_signals_[{signal.object, signal.value}] = place;
                } else {
                    raise(signal.object, signal.value);
                }
            }
            if (!open(slice)) continue;
            if (slice.kind == Slice::Kind::wait) {
                open_waits_.push_back(place);
                continue;
            }
            const auto [last, first_of_queue] = last_of_queue_.try_emplace(slice.track, place);
            if (!first_of_queue) ahead_[place] = std::exchange(last->second, place);
        }
        for (Index object = 0; object < recording_.objects.size(); ++object) {
            for (const auto& sample : recording_.objects[object].samples) {
                if (sample.time <= moment_) raise(object, sample.value);
            }
        }
    }

    void raise(Index object, uint64_t value) { values_[object] = std::max(values_[object], value); }

    size_t slice_node(Index place) {
        const auto [entry, is_new] = slice_nodes_.try_emplace(place, graph_.nodes.size());
        if (!is_new) return entry->second;
        const Slice& slice = recording_.slices[place];
        const std::string& track = recording_.tracks[slice.track].name;
        const std::string age = duration(moment_ - slice.start);
        if (slice.kind == Slice::Kind::wait) {
            const std::string detail = age + " in " + recording_.strings[slice.call];
            graph_.nodes.push_back({.kind = "thread", .label = track, .detail = detail, .any = slice.any});
        } else {
            graph_.nodes.push_back({.kind = "batch",
                                    .label = track + ' ' + recording_.strings[slice.title],
                                    .detail = held(slice) ? "held for " + age : "ready, not seen to finish"});
        }
        unexpanded_.push_back(place);
        return entry->second;
    }

    void expand(Index place) {
        const Slice& slice = recording_.slices[place];
        const size_t node = slice_nodes_[place];
        if (slice.kind == Slice::Kind::batch && !held(slice)) return;
        for (const Point& wait : recording_.waits_of(slice)) {
            if (const auto point = point_node(wait, slice, place)) graph_.edges.push_back({node, *point, "waits-for"});
        }
        if (const auto ahead = ahead_.find(place); ahead != ahead_.end() && held(recording_.slices[ahead->second])) {
            graph_.edges.push_back({node, slice_node(ahead->second), "queued-behind"});
        }
        if (slice.kind == Slice::Kind::wait && slice.wait_count == 0) expand_idle(slice, node);
    }

    void expand_idle(const Slice& wait, size_t node) {
        const std::string& call = recording_.strings[wait.call];
        for (const auto& [queue, batch] : last_of_queue_) {
            const std::string& subject = recording_.strings[wait.note];
            const bool this_queue = call == "vkQueueWaitIdle" && recording_.tracks[queue].name.ends_with(subject);
            if (this_queue || call == "vkDeviceWaitIdle")
                graph_.edges.push_back({node, slice_node(batch), "waits-for"});
        }
    }

    // Empty if the wait is met, as far as the trace tells.
    std::optional<size_t> point_node(const Point& point, const Slice& waiter, Index waiter_place) {
        const auto& object = recording_.objects[point.object];
        if (object.timeline() && values_[point.object] >= point.value) return std::nullopt;
        auto signal = pending_signals_.lower_bound({point.object, point.value});
        const bool signalled = signal != pending_signals_.end() && signal->first.first == point.object;
        // A binary semaphore's signal is submitted before its wait; an acquire's is not in the trace.
        if (waiter.kind == Slice::Kind::batch && !object.timeline() && (!signalled || signal->second >= waiter_place)) {
            return std::nullopt;
        }
        const auto [entry, is_new] = point_nodes_.try_emplace({point.object, point.value}, graph_.nodes.size());
        if (!is_new) return entry->second;
        WaitGraph::Node node{.kind = object.kind, .label = object.name, .facts = {{"Handle", object.handle}}};
        if (object.timeline()) {
            node.label += " >= " + std::to_string(point.value);
            node.detail = "last seen at " + std::to_string(values_[point.object]);
        }
        // The signal may be among the dropped events, or the fence one of several that was signalled long ago.
        const bool maybe_met = !object.timeline() && waiter.wait_count > 1 && values_.contains(point.object);
        node.root = !signalled && recording_.dropped == 0 && !maybe_met;
        graph_.nodes.push_back(std::move(node));
        if (signalled) graph_.edges.push_back({entry->second, slice_node(signal->second), "signalled-by"});
        return entry->second;
    }

    // Of the missing values of one timeline, the lowest is the one to look for.
    void keep_lowest_roots() {
        std::optional<Index> rooted;
        for (const auto& [point, place] : point_nodes_) {
            bool& root = graph_.nodes[place].root;
            if (rooted == point.first) root = false;
            if (root) rooted = point.first;
        }
    }

    std::string conclude() {
        const auto& first = graph_.nodes.front();
        std::string sentence = first.label + (open_waits_.empty() ? " was " : " had waited ") + first.detail;
        if (recording_.dropped != 0) return sentence + "; events were dropped, so the trace cannot tell why.";
        const auto root = std::find_if(graph_.nodes.begin(), graph_.nodes.end(), [](auto& node) { return node.root; });
        const bool cycle = mark_cycle(graph_);
        if (cycle && deadlocked_) return "Batches wait for each other in a cycle that no signal can break.";
        if (root != graph_.nodes.end()) return sentence + ", and nothing submitted signals " + root->label + '.';
        if (cycle) return sentence + ": batches wait for each other in a cycle.";
        return sentence + ", with no signal missing from the trace.";
    }

    const Recording& recording_;
    const Time moment_;
    const bool deadlocked_ = std::any_of(recording_.findings.begin(), recording_.findings.end(), is_deadlock);
    std::vector<Index> open_waits_;
    std::map<Index, Index> last_of_queue_;
    std::unordered_map<Index, Index> ahead_;
    std::map<std::pair<Index, uint64_t>, Index> pending_signals_;
    std::unordered_map<Index, uint64_t> values_;

    WaitGraph graph_;
    std::unordered_map<Index, size_t> slice_nodes_;
    std::map<std::pair<Index, uint64_t>, size_t> point_nodes_;
    std::vector<Index> unexpanded_;
};

std::string costliest_wait(const Recording& recording, const std::vector<WaitCost>& costs) {
    if (costs.empty() && recording.dropped != 0)
        return concat("The trace is incomplete, and cannot tell what waited: ", counted(recording.dropped, "event"),
                      " could not be recorded.");
    if (costs.empty()) return "Nothing waited during this trace.";
    const WaitCost& cost = costs.front();
    const std::string subject = cost.waited_for.empty() ? "" : " for " + cost.waited_for;
    return recording.tracks[cost.track].name + " waited most: " + duration(cost.total) + " of " +
           duration(recording.end) + subject + " in " + cost.call + '.';
}

}  // namespace

WaitGraph graph_of_stuck_work(const Recording& recording) {
    return StuckWork(recording).graph();
}

WaitGraph graph_of_costs(const Recording& recording, const std::vector<WaitCost>& costs) {
    constexpr size_t most_costs = 6;
    constexpr size_t most_signallers = 4;
    WaitGraph graph{.cause = costliest_wait(recording, costs)};
    // A track that both waits and signals is drawn on both sides: taking turns is no cycle.
    std::map<std::pair<Index, bool>, size_t> track_nodes;
    const auto track_node = [&](Index place, bool signals) {
        const auto [entry, is_new] = track_nodes.try_emplace({place, signals}, graph.nodes.size());
        const auto& track = recording.tracks[place];
        if (is_new) graph.nodes.push_back({.kind = track.queue ? "queue" : "thread", .label = track.name});
        return entry->second;
    };
    for (const WaitCost& cost : std::span(costs).first(std::min(costs.size(), most_costs))) {
        const size_t waiter = track_node(cost.track, false);
        const size_t wait = graph.nodes.size();
        graph.nodes.push_back({.kind = "wait",
                               .label = cost.waited_for.empty() ? cost.call : cost.waited_for,
                               .detail = duration(cost.total) + " over " + counted(cost.count, "wait"),
                               .facts = {{"Call", cost.call}, {"Longest", duration(cost.longest)}}});
        graph.edges.push_back({waiter, wait, "waits-for"});
        for (const Index signaller :
             std::span(cost.signallers).first(std::min(cost.signallers.size(), most_signallers))) {
            graph.edges.push_back({wait, track_node(signaller, true), "signalled-by"});
        }
    }
    return graph;
}

}  // namespace signalbox::cli
