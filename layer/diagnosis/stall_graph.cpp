#include "diagnosis/stall_graph.h"

#include "api/names.h"
#include "model/describe.h"
#include "os/threads.h"
#include "support/concat.h"

namespace signalbox::diagnosis {
namespace {

using Relation = WaitGraph::Relation;

constexpr size_t most_branches = 64;  // Unmet waits that are followed from one thread or batch.
constexpr size_t unreached = SIZE_MAX;

constexpr const char* outside_advice = "Check the other process or API: the layer cannot see what it will signal.";
constexpr const char* driver_advice =
    "The GPU or the driver is stuck, or the work is very long: look for an endless shader or a wait on a VkEvent.";

std::string last_signaller(const Semaphore& timeline) {
    const uint32_t host = timeline.host_signaller();
    if (host != 0 && timeline.reached() > timeline.highest_ready()) {
        return concat(" It was last signalled by ", describe_thread(host), ", from the host.");
    }
    return timeline.last_signal() ? concat(" Its last signal is in ", history(*timeline.last_signal()), ".") : "";
}

}  // namespace

void StallGraph::set_root(size_t node, Cause cause, std::string fact, std::string advice) {
    roots_.resize(graph_.nodes.size());
    if (graph_.nodes[node].detail.empty()) graph_.nodes[node].detail = fact;
    roots_[node] = {cause, std::move(fact), std::move(advice)};
}

void StallGraph::set_missing(size_t node, Cause cause, const Semaphore& timeline, uint64_t value) {
    const std::string name = describe(timeline.object);
    if (timeline.sharing().opened) {
        set_root(node, Cause::outside,
                 concat("Only a signal from outside the process can take ", name, " to ", value, "."), outside_advice);
        return;
    }
    graph_.nodes[node].stack = timeline.host_signal_stack;
    graph_.nodes[node].stack_heading = concat(name, " was last signalled at");
    if (cause == Cause::signal_gap) {
        const auto next = timeline.held_signals().lower_bound(value);
        set_root(node, cause,
                 concat("Nothing submitted signals ", name, " to ", value, ", and the next signal, of ", next->first,
                        " in ", describe(*next->second), ", is held behind this very wait."),
                 concat("Signal ", value, " from the host, or submit its producer to another queue."));
        return;
    }
    const std::optional<uint64_t> pending = graph_.nodes[node].highest_pending;
    const bool untouched = !timeline.last_signal() && timeline.host_signaller() == 0;
    set_root(node, cause,
             untouched
                 ? concat("Nothing submitted signals ", name, ".")
                 : concat("Nothing submitted signals ", name, " to ", value, ": ",
                          pending ? concat("the highest pending signal is ", *pending) : "no signal is pending", "."),
             concat(timeline.object.destroyed ? "It has been destroyed."
                                              : "Signal it from the host, or submit its producer.",
                    last_signaller(timeline)));
}

size_t StallGraph::add_operation(const Operation& operation) {
    const GraphBuilder::Added added = builder_.add_operation(operation);
    if (added.is_new) unexpanded_.push_back(added.node);
    return added.node;
}

size_t StallGraph::add_point(const Semaphore& timeline, uint64_t value, uint64_t current) {
    const auto [node, is_new] = builder_.add_point(timeline, value, current);
    if (!is_new) return node;
    if (timeline.promised() >= value) {
        const Timeline::ReadySignal* signal = timeline.ready_signal_reaching(value);
        const Operation* producer = signal ? signal->operation.get() : timeline.last_signal();
        if (producer && producer->ready) {
            builder_.link(node, add_operation(*producer), Relation::signalled_by);
        } else {
            set_root(node, Cause::running, "Its signal has been made, and every wait is met.", driver_advice);
        }
        return node;
    }
    const HeldValues& held = timeline.held_signals();
    const auto reaching = held.lower_bound(value);
    if (reaching == held.end()) {
        set_missing(node, Cause::missing_signal, timeline, value);
    } else {
        builder_.link(node, add_operation(*reaching->second), Relation::signalled_by);
        if (reaching->first > value || timeline.sharing().opened) breakable_.push_back({node, &timeline, value});
    }
    const auto lowest = held.upper_bound(timeline.promised());
    if (lowest != held.end() && lowest->first < value) {
        builder_.link(node, add_operation(*lowest->second), Relation::signalled_by, lowest->first);
    }
    return node;
}

size_t StallGraph::add_fence(const Fence& fence) {
    const auto [node, is_new] = builder_.add_fence(fence);
    if (!is_new) return node;
    const std::string name = graph_.nodes[node].label;
    if (fence.operation()) {
        builder_.link(node, add_operation(*fence.operation()), Relation::signalled_by);
    } else if (fence.is_event()) {
        set_root(node, Cause::outside,
                 concat("Only a display or device event, from outside the process, signals ", name, "."),
                 "Wait with a timeout if the event may never come.");
    } else if (fence.sharing().outside_access()) {
        set_root(node, Cause::outside, concat("Only a signal from outside the process can set ", name, "."),
                 outside_advice);
    } else {
        const bool was_reset = fence.last_reset() != 0;
        const std::string after =
            fence.use_before_reset() ? concat(", after ", describe(*fence.use_before_reset()), ",") : "";
        const std::string acquire =
            fence.failed_acquire() == VK_SUCCESS
                ? ""
                : concat("The acquire that was to signal it returned ", result_name(fence.failed_acquire()), ". ");
        set_root(node, Cause::unsubmitted_fence,
                 concat("Nothing has submitted ", name, " since it was ", was_reset ? "reset" : "created unsignalled",
                        after, " by ", describe_thread(fence.reset_by().thread), "."),
                 concat(acquire, was_reset ? "Reset a fence only when its submit is sure to follow."
                                           : "Submit it first, or create it with VK_FENCE_CREATE_SIGNALED_BIT."));
        graph_.nodes[node].stack = fence.reset_by().stack;
        graph_.nodes[node].stack_heading = concat(name, was_reset ? " was reset at" : " was created at");
    }
    return node;
}

// Ready work can still be stuck behind a binary wait for which we know of no signal.
bool StallGraph::link_orphans(size_t node, const Operation& operation) {
    bool linked = false;
    for (const Lane* lane : model_.lanes()) {
        const Operation* orphan = lane->last_orphan.get();
        if (!orphan || operation.clock[lane->index] < orphan->position()) continue;
        if (model_.observed.finished(*orphan) && !orphan->excused) continue;
        for (const Use& wait : orphan->waits) {
            const Semaphore& binary = *wait.semaphore;
            const bool outside = binary.sharing().opened || wait.ended_import != 0;
            if (!wait.unsignalled || (!outside && binary.last_signal() && binary.last_signal()->id > orphan->id))
                continue;
            linked = true;
            if (orphan != &operation) {
                builder_.link(node, add_operation(*orphan),
                              lane == operation.lane ? Relation::queued_behind : Relation::waits_for);
                break;
            }
            const size_t point = builder_.add_point(binary, orphan->id, 0).node;
            builder_.link(node, point, Relation::waits_for);
            const std::string name = describe(binary.object);
            set_root(point, outside ? Cause::outside : Cause::missing_signal,
                     outside ? concat("Only a signal from outside the process can set ", name, ".")
                             : concat("Nothing submitted signals ", name, "."),
                     outside ? outside_advice : "Submit a binary semaphore's signal before its wait.");
        }
    }
    return linked;
}

// Ready work may only be waiting its turn behind the batch that is really stuck.
bool StallGraph::link_unfinished_work(size_t node, const Operation& operation) {
    if (operation.is_acquire()) return false;
    const auto link_earlier_on = [&](const Lane& lane, Relation relation) {
        const Operation* oldest = reality_.oldest_unfinished(lane);
        if (!oldest || oldest == &operation || operation.clock[lane.index] < oldest->position()) return false;
        builder_.link(node, add_operation(*oldest), relation);
        return true;
    };
    if (link_earlier_on(*operation.lane, Relation::queued_behind)) return true;
    for (const Use& wait : operation.waits) {
        if (!wait.timeline || wait.semaphore->promised() < wait.value) continue;
        const uint64_t current = reality_.counter(*wait.semaphore);
        if (current >= wait.value) continue;
        builder_.link(node, add_point(*wait.semaphore, wait.value, current), Relation::waits_for);
        return true;
    }
    return std::ranges::any_of(model_.lanes(), [&](const Lane* lane) {
        return lane != operation.lane && link_earlier_on(*lane, Relation::waits_for);
    });
}

void StallGraph::expand(size_t node, const Operation& operation) {
    if (operation.ready) {
        if (link_orphans(node, operation) || link_unfinished_work(node, operation)) return;
        set_root(node, Cause::running,
                 concat("Every wait of ", describe(operation), " is met, yet it has not finished."), driver_advice);
        return;
    }
    const Operation& front = *operation.lane->held.front();
    if (&front != &operation) {
        builder_.link(node, add_operation(front), Relation::queued_behind);
        return;
    }
    fronts_.push_back(node);
    for (const Use& wait : operation.waits) {
        if (is_met(wait) || builder_.edges_from(node).size() == most_branches) continue;
        const Semaphore& semaphore = *wait.semaphore;
        if (wait.timeline) {
            builder_.link(node, add_point(semaphore, wait.value, reality_.counter(semaphore)), Relation::waits_for);
            continue;
        }
        const size_t point = builder_.add_point(semaphore, operation.id, 0).node;
        builder_.link(node, point, Relation::waits_for);
        builder_.link(point, add_operation(*wait.source), Relation::signalled_by);
    }
}

void StallGraph::add_objects(size_t node, const BlockedThread& thread) {
    std::vector<size_t> unmet;
    for (const WaitCondition::Item& item : thread.items) {
        const Fence* fence = thread.on_fences ? model_.fences.find(item.handle) : nullptr;
        const Semaphore* timeline = thread.on_fences ? nullptr : model_.semaphores.find(item.handle);
        if (!fence && !timeline) continue;
        const uint64_t current = timeline ? reality_.counter(*timeline) : 0;
        if (fence ? reality_.signalled(*fence) : current >= item.value) {
            if (thread.any) return;  // It is about to wake.
        } else if (unmet.size() < most_branches) {
            unmet.push_back(fence ? add_fence(*fence) : add_point(*timeline, item.value, current));
        }
    }
    for (const size_t target : unmet) builder_.link(node, target, Relation::waits_for);
}

void StallGraph::add_idle(size_t node, const Queue& queue) {
    size_t queue_node = unreached;
    for (const Lane* lane : {&queue.submits, &queue.presents}) {
        const Operation* last = lane->last();
        if (!last || lane->idled >= last->position() || (model_.observed.finished(*last) && !last->excused)) continue;
        if (queue_node == unreached) {
            queue_node = builder_.add(WaitGraph::Kind::queue, describe(queue), reference(queue.object));
            builder_.link(node, queue_node, Relation::waits_for);
        }
        builder_.link(queue_node, add_operation(*last), Relation::waits_for);
    }
}

void StallGraph::add_swapchain(size_t node, uint64_t handle, uint64_t present_id) {
    const Swapchain* swapchain = model_.swapchains.find(handle);
    if (!swapchain) return;
    const std::string label = concat(swapchain->object.name().empty() ? "" : "swapchain ", describe(swapchain->object));
    const size_t target = builder_.add(WaitGraph::Kind::swapchain, label, reference(swapchain->object));
    builder_.link(node, target, Relation::waits_for);
    // A present gets its ID on record only once its call has returned.
    const auto is_presenting = [](const Lane* lane) { return lane == &lane->queue->presents && lane->open_calls > 0; };
    if (const uint64_t highest = swapchain->highest_present_id();
        present_id > highest && std::ranges::none_of(model_.lanes(), is_presenting)) {
        set_root(target, Cause::missing_signal,
                 concat("No present to ", label, " has had the ID ", present_id, ": ",
                        highest == 0 ? "none has had an ID" : concat("the highest is ", highest), "."),
                 "Present with that ID before waiting for it.");
        return;
    }
    if (swapchain->last_present() && !swapchain->last_present()->ready) {
        builder_.link(target, add_operation(*swapchain->last_present()), Relation::waits_for);
        return;
    }
    const auto acquired = swapchain->acquired_count();
    set_root(target, Cause::running,
             concat("Every wait is met, and the presentation engine has not answered; the application holds ", acquired,
                    acquired == 1 ? " image." : " images."),
             "Present an image before acquiring more, and mind that a hidden window or a stuck GPU or driver may never "
             "show one.");
}

size_t StallGraph::add_thread(const BlockedThread& thread) {
    const std::string label = describe_thread(thread.thread);
    const size_t node = builder_.add(WaitGraph::Kind::thread, label);
    graph_.nodes[node].detail = thread.blockage.call;
    graph_.nodes[node].any = thread.any && thread.items.size() > 1;
    graph_.nodes[node].stack = thread.stack;
    graph_.nodes[node].stack_heading = concat(label, " is blocked at");
    const auto queue = [&]() -> const Queue& { return model_.queues[thread.blockage.subject]; };
    switch (thread.blockage.kind) {
        case Blockage::Kind::objects:
            add_objects(node, thread);
            break;
        case Blockage::Kind::queue_idle:
            add_idle(node, queue());
            break;
        case Blockage::Kind::device_idle:
            for (uint32_t index = 0; index < model_.traits.queues.size(); ++index) add_idle(node, model_.queues[index]);
            break;
        case Blockage::Kind::submit:
        case Blockage::Kind::present: {
            const Lane& lane = thread.blockage.kind == Blockage::Kind::submit ? queue().submits : queue().presents;
            if (lane.last()) builder_.link(node, add_operation(*lane.last()), Relation::waits_for);
            break;
        }
        case Blockage::Kind::swapchain:
            add_swapchain(node, thread.blockage.subject, thread.blockage.present_id);
            break;
    }
    if (builder_.edges_from(node).empty()) {
        set_root(node, Cause::running, "Every wait is met, yet the call has not returned.", driver_advice);
    }
    return node;
}

// The nodes that `start` leads to, nearest first. `start` is among them only if it lies on a cycle.
std::vector<size_t> StallGraph::search(size_t start, std::vector<size_t>& reached_by) const {
    reached_by.assign(graph_.nodes.size(), unreached);
    std::vector<size_t> order;
    for (size_t next = 0, node = start;; node = order[next++]) {
        for (const size_t edge : builder_.edges_from(node)) {
            const size_t target = graph_.edges[edge].to;
            if (reached_by[target] != unreached) continue;
            reached_by[target] = edge;
            order.push_back(target);
        }
        if (next == order.size()) return order;
    }
}

// Every cycle passes through the front of some lane.
void StallGraph::mark_cycles() {
    std::vector<size_t> reached_by;
    for (const size_t front : fronts_) {
        if (graph_.nodes[front].cycle) continue;
        const std::vector<size_t> ahead = search(front, reached_by);
        if (reached_by[front] == unreached) continue;
        std::vector<bool> returns(graph_.nodes.size());
        returns[front] = true;
        for (bool grew = true; grew;) {
            grew = false;
            for (auto node = ahead.rbegin(); node != ahead.rend(); ++node) {
                for (const size_t edge : builder_.edges_from(*node)) {
                    if (!returns[graph_.edges[edge].to]) continue;
                    graph_.edges[edge].cycle = graph_.nodes[*node].cycle = true;
                    grew |= !returns[*node];
                    returns[*node] = true;
                }
            }
        }
    }
}

void StallGraph::complete() {
    for (; !unexpanded_.empty(); unexpanded_.pop_front())
        expand(unexpanded_.front(), *builder_.operation_of(unexpanded_.front()));
    mark_cycles();
    for (const Breakable& point : breakable_) {
        // The cycle must run through the signal that would meet the wait, which is the point's first edge.
        if (!graph_.edges[builder_.edges_from(point.node).front()].cycle) continue;
        set_missing(point.node, Cause::signal_gap, *point.timeline, point.value);
    }
    roots_.resize(graph_.nodes.size());
}

StallGraph::Trail StallGraph::trail_through(size_t first_edge) const {
    const size_t start = graph_.edges[first_edge].to;
    std::vector<size_t> reached_by;
    const auto append_path = [&](size_t from, size_t to, std::vector<size_t>& path) {
        const size_t begin = path.size();
        do {
            path.push_back(reached_by[to]);
            to = graph_.edges[path.back()].from;
        } while (to != from);
        std::reverse(path.begin() + static_cast<ptrdiff_t>(begin), path.end());
    };
    std::vector<size_t> order = search(start, reached_by);
    order.insert(order.begin(), start);
    Trail trail{Cause::none, {first_edge}, start};
    for (const size_t node : order) {
        if (roots_[node].cause < trail.cause) trail = {roots_[node].cause, {first_edge}, node};
    }
    // A cycle that an outsider can break is no cause in itself.
    const auto on_cycle = std::ranges::find_if(order, [&](size_t node) { return graph_.nodes[node].cycle; });
    const bool breakable = trail.cause == Cause::outside && graph_.nodes[trail.end].cycle;
    if (on_cycle != order.end() && trail.cause > Cause::cycle && !breakable)
        trail = {Cause::cycle, {first_edge}, *on_cycle};

    if (trail.end != start) append_path(start, trail.end, trail.path);
    if (trail.cause == Cause::cycle) {
        search(trail.end, reached_by);
        append_path(trail.end, trail.end, trail.path);
    }
    return trail;
}

StallGraph::Trail StallGraph::trail(size_t thread_node) const {
    const bool any = graph_.nodes[thread_node].any;
    std::optional<Trail> chosen;
    for (const size_t edge : builder_.edges_from(thread_node)) {
        Trail candidate = trail_through(edge);
        // Waiting for any is as hopeful as its best chance, and waiting for all as hopeless as its worst.
        if (!chosen || (any ? candidate.cause > chosen->cause : candidate.cause < chosen->cause))
            chosen = std::move(candidate);
    }
    return chosen.value_or(Trail{roots_[thread_node].cause, {}, thread_node});
}

bool StallGraph::is_reported_deadlock(const Trail& trail) const {
    return std::ranges::any_of(trail.path, [&](size_t edge) {
        const Operation* operation = builder_.operation_of(graph_.edges[edge].to);
        return operation && !operation->ready && operation->lane->deadlocked();
    });
}

}  // namespace signalbox::diagnosis
