#include "diagnosis/deadlock.h"

#include <deque>
#include <unordered_map>

#include "diagnosis/graph_builder.h"
#include "model/describe.h"
#include "support/concat.h"

namespace signalbox::diagnosis {
namespace {

bool can_be_locked(const Use& wait) {
    return !is_met(wait) && !wait.semaphore->sharing().opened;
}

// One edge of the cycle. With no wait, it is queue order.
struct Link {
    Operation* from = nullptr;
    const Use* wait = nullptr;
    uint64_t signalled = 0;
    Operation* to = nullptr;
};

// The shortest cycle through `start`, or none. Breadth first, and linear in the held work.
std::vector<Link> find_cycle(Operation& start, bool through_queue_order) {
    std::unordered_map<const Operation*, Link> reached_by;
    std::unordered_map<const Semaphore*, uint64_t> followed_up_to;
    std::deque<Operation*> open{&start};
    const auto follow = [&](const Link& step) {
        if (reached_by.try_emplace(step.to, step).second) open.push_back(step.to);
    };
    for (; !open.empty() && !reached_by.contains(&start); open.pop_front()) {
        Operation& from = *open.front();
        for (const Use& wait : from.waits) {
            if (!can_be_locked(wait)) continue;
            if (!wait.timeline) {
                follow({&from, &wait, 0, wait.source.get()});
                continue;
            }
            const HeldValues& held = wait.semaphore->held_signals();
            uint64_t& followed =
                followed_up_to.try_emplace(wait.semaphore.get(), wait.semaphore->promised()).first->second;
            for (auto signal = held.upper_bound(followed); signal != held.end() && signal->first <= wait.value;
                 ++signal) {
                follow({&from, &wait, signal->first, signal->second});
            }
            followed = std::max(followed, wait.value);
        }
        if (through_queue_order && from.lane->held.front() != &from) {
            follow({&from, nullptr, 0, from.lane->held_number(from.number - 1)});
        }
    }

    std::vector<Link> cycle;
    for (auto step = reached_by.find(&start); step != reached_by.end(); step = reached_by.find(step->second.from)) {
        // A run of queue order reads as one step.
        if (!step->second.wait && !cycle.empty() && !cycle.back().wait) {
            cycle.back().from = step->second.from;
        } else {
            cycle.push_back(step->second);
        }
        if (step->second.from == &start) break;
    }
    std::ranges::reverse(cycle);
    return cycle;
}

HangReport describe_cycle(const Operation& closer, const std::vector<Link>& cycle) {
    HangReport report{"SIGNALBOX-deadlock", Severity::error};
    GraphBuilder builder(report.graph);
    std::vector<size_t> path;
    const Use* closing_wait = cycle.back().wait;
    for (const Link& step : cycle) {
        const size_t from = builder.add_operation(*step.from).node;
        const size_t to = builder.add_operation(*step.to).node;
        if (!step.wait) {
            path.push_back(builder.link(from, to, WaitGraph::Relation::queued_behind));
            continue;
        }
        const Semaphore& semaphore = *step.wait->semaphore;
        const size_t point = builder.add_point(semaphore, step.wait->value, semaphore.known()).node;
        path.push_back(builder.link(from, point, WaitGraph::Relation::waits_for));
        path.push_back(builder.link(point, to, WaitGraph::Relation::signalled_by,
                                    step.signalled < step.wait->value ? std::optional(step.signalled) : std::nullopt));
    }
    for (WaitGraph::Node& node : report.graph.nodes) node.cycle = true;
    for (WaitGraph::Edge& edge : report.graph.edges) edge.cycle = true;

    report.cause =
        concat(describe(closer), " signals ", describe(closing_wait->semaphore->object), ", but cannot run until ",
               describe(*cycle.back().from), " has, which waits for that signal.");
    report.lines.push_back(
        concat(call_name(closer.call), ": ", history(closer), " closes a cycle that no later call can break:"));
    constexpr size_t most_lines = 16;
    builder.narrate(path, most_lines, report.lines);
    const bool one_queue = std::ranges::all_of(cycle, [&](const Link& step) { return step.to->lane == closer.lane; });
    report.lines.emplace_back(
        one_queue ? "  A queue runs its batches in order. Submit the signal before the wait, or to another VkQueue."
                  : "  Each queue waits for the next. Remove one of these waits, or signal before waiting.");
    return report;
}

}  // namespace

uint64_t& DeadlockFinder::needed(Semaphore& timeline, size_t lane) const {
    Semaphore::OnLane& kept = timeline.on_lane(lane);
    if (std::exchange(kept.needed_epoch, epoch_) != epoch_) kept.needed = 0;
    return kept.needed;
}

void DeadlockFinder::want(size_t lane, const Operation& operation) {
    uint64_t& wanted = reach_[lane * model_.lanes().size() + operation.lane->index].wanted;
    wanted = std::max(wanted, operation.number);
}

void DeadlockFinder::scan(size_t lane, const Operation& operation) {
    for (const Use& wait : operation.waits) {
        if (!can_be_locked(wait)) continue;
        if (!wait.timeline) {
            want(lane, *wait.source);
            continue;
        }
        uint64_t& highest = needed(*wait.semaphore, lane);
        if (wait.value <= highest) continue;
        const HeldValues& held = wait.semaphore->held_signals();
        // From the top, where the signals that a new wait adds usually are.
        auto signal = held.empty() || held.rbegin()->first <= wait.value ? held.end() : held.upper_bound(wait.value);
        while (signal != held.begin() && (--signal)->first > highest) want(lane, *signal->second);
        highest = wait.value;
    }
}

void DeadlockFinder::extend(size_t lane, const Operation& operation) {
    want(lane, operation);
    const std::vector<Lane*>& lanes = model_.lanes();
    for (bool grew = true; grew;) {
        grew = false;
        for (const Lane* other : lanes) {
            Reach& reach = reach_[lane * lanes.size() + other->index];
            if (other->held.empty()) continue;
            reach.scanned = std::max(reach.scanned, other->held.front()->number - 1);
            for (; reach.scanned < reach.wanted; grew = true) scan(lane, *other->held_number(++reach.scanned));
        }
    }
}

std::unique_ptr<HangReport> DeadlockFinder::examine(Operation& operation) {
    const std::vector<Lane*>& lanes = model_.lanes();
    if (epoch_ != model_.order.withdrawals() + 1) {
        reach_.assign(lanes.size() * lanes.size(), {});
        epoch_ = model_.order.withdrawals() + 1;
    }
    extend(operation.lane->index, operation);

    bool closes = false;
    for (const Use& signal : operation.signals) {
        Semaphore& timeline = *signal.semaphore;
        if (!signal.timeline || signal.reported || !timeline.holds_work()) continue;
        for (const Lane* lane : lanes) {
            if (lane->held.empty() || needed(timeline, lane->index) < signal.value) continue;
            closes |= lane == operation.lane;
            extend(lane->index, operation);
        }
    }
    if (!closes || operation.lane->deadlocked()) return nullptr;
    const std::vector<Link> cycle = find_cycle(operation, model_.order.keeps_order());
    if (cycle.empty()) return nullptr;
    for (const Link& step : cycle) step.to->lane->deadlocked_by = &operation;
    return std::make_unique<HangReport>(describe_cycle(operation, cycle));
}

}  // namespace signalbox::diagnosis
