#include "diagnosis/stall_graph.h"

#include "diagnosis/gpu_work.h"
#include "model/describe.h"
#include "support/concat.h"

namespace signalbox::diagnosis {
namespace {

using Relation = WaitGraph::Relation;
using NodeKind = WaitGraph::Kind;

constexpr size_t most_branches = 64;  // Unmet waits that are followed, where all of them have to be met.

// A counter query names no value, and an idle program may make one on every turn of its loop. With nothing pending,
// only asking faster than such a loop turns shows that a thread wants more.
bool is_eager(const Waiter& waiter) {
    constexpr uint64_t fastest_turn_ms = 13;
    return waiter.tries * fastest_turn_ms >= waiter.age_ms * waiter.awaited.size();
}

const Operation* signal_reaching(const Semaphore& timeline, uint64_t value) {
    if (!timeline.is_timeline()) return timeline.d3d12_signals.first_reaching(value);
    const Timeline::ReadySignal* ready = timeline.ready_signal_reaching(value);
    if (ready) return ready->operation.get();
    if (timeline.promised() < value) return timeline.held_signal_reaching(value);
    const Operation* last = timeline.last_signal();
    const auto reaches = [&](const Use& signal) { return signal.semaphore == &timeline && signal.value >= value; };
    return last && last->ready && std::ranges::any_of(last->signals, reaches) ? last : nullptr;
}

// The two are on one device.
bool is_behind(const Operation& later, const Operation& earlier) {
    return later.lane == earlier.lane ? later.number >= earlier.number
                                      : later.ready && later.clock[earlier.lane->index] >= earlier.position();
}

}  // namespace

StallGraph::StallGraph(Devices devices, WaitGraph& graph) : graph_(graph), builder_(graph) {
    for (WatchedDevice* device : devices) {
        if (!device->loss.happened && !device->is_closing()) devices_.emplace_back(*device);
    }
}

void StallGraph::set_root(size_t node, Root root) {
    roots_.resize(graph_.nodes.size());
    WaitGraph::Node& shown = graph_.nodes[node];
    if (shown.detail.empty()) shown.detail = root.fact;
    if (root.stack) std::tie(shown.stack, shown.stack_heading) = std::tie(root.stack, root.stack_heading);
    roots_[node] = std::move(root);
}

bool StallGraph::place(const Progress& on, GraphBuilder::Added added) {
    if (added.is_new && devices_.size() > 1) graph_.nodes[added.node].device = with_kind(on.model.device);
    return added.is_new;
}

size_t StallGraph::add_operation(Progress& on, const Operation& operation) {
    const GraphBuilder::Added added = builder_.add_operation(operation);
    if (place(on, added)) unexpanded_.emplace_back(&on, added.node);
    return added.node;
}

// Another semaphore of the process may have the same payload, and a signal for it.
template <class Signal>
bool StallGraph::link_peer(const Semaphore& semaphore, size_t node, Signal signal_of) {
    const uint64_t payload = semaphore.sharing().payload;
    for (Progress& other : devices_) {
        if (payload == 0 || !builder_.edges_from(node).empty()) break;
        other.model.semaphores.for_each([&](const Semaphore& peer) {
            const Operation* signal =
                &peer != &semaphore && peer.sharing().payload == payload ? signal_of(other, peer) : nullptr;
            if (signal && builder_.edges_from(node).empty())
                link(node, add_operation(other, *signal), Relation::signalled_by);
        });
    }
    if (builder_.edges_from(node).empty()) return false;
    fronts_.push_back(node);
    return true;
}

size_t StallGraph::add_point(Progress& on, const Semaphore& timeline, uint64_t value) {
    const uint64_t current = on.reality.counter(timeline);
    const GraphBuilder::Added added = builder_.add_point(timeline, value, current);
    const size_t node = added.node;
    if (!place(on, added)) return node;
    const Operation* signal = signal_reaching(timeline, value);
    if (signal) link(node, add_operation(on, *signal), Relation::signalled_by);
    // What a shared timeline is promised may have been presumed too.
    if (timeline.promised() >= value && (signal || !timeline.sharing().opened)) {
        if (!signal) set_root(node, silent_driver());
        return node;
    }
    const HeldValues& held = timeline.held_signals();
    if (signal) {
        if (held.lower_bound(value)->first > value || timeline.sharing().opened)
            breakable_.push_back({node, &timeline, value});
    } else if (!link_peer(timeline, node,
                          [&](Progress&, const Semaphore& peer) { return signal_reaching(peer, value); })) {
        set_root(node, missing_value(Cause::missing_signal, timeline, value, current));
    }
    const auto lowest = held.upper_bound(timeline.promised());
    if (lowest != held.end() && lowest->first < value)
        builder_.link(node, add_operation(on, *lowest->second), Relation::signalled_by, lowest->first);
    return node;
}

// A signal that is itself behind the wait cannot be the one that is meant.
StallGraph::D3d12Source StallGraph::find_d3d12_source(Progress& on, const Operation& waiter, const Use& wait) {
    D3d12Source source{.may_be_met = wait.value == 0};
    if (wait.ended_import != 0) return source;
    const uint64_t payload = wait.semaphore->sharing().payload;
    for (Progress& other : devices_) {
        other.model.semaphores.for_each([&](const Semaphore& peer) {
            if (wait.semaphore != &peer && (payload == 0 || peer.sharing().payload != payload)) return;
            source.may_be_met |= peer.is_timeline() && other.reality.counter(peer) >= wait.value;
            const Operation* signal = signal_reaching(peer, wait.value);
            if (!signal || (&other == &on && is_behind(*signal, waiter))) return;
            source.device = &other;
            source.signal = signal;
        });
    }
    // Not inside for_each(), which holds a table's lock.
    source.may_be_met |= source.signal && !source.device->seems_stuck(*source.signal);
    return source;
}

size_t StallGraph::add_binary(Progress& on, const Operation& waiter, const Use& wait) {
    const Semaphore& binary = *wait.semaphore;
    const GraphBuilder::Added added = builder_.add_point(binary, waiter.id, 0);
    if (!place(on, added)) return added.node;
    // A signal that may have run may also have been taken by an earlier wait.
    const auto signal_of = [](Progress& other, const Semaphore& peer) -> const Operation* {
        const Operation* signal = peer.last_signal();
        if (!signal || signal->is_acquire() || other.is_finished(*signal)) return nullptr;
        return !signal->ready || other.has_finished(*signal) == false || other.holdup(*signal) ? signal : nullptr;
    };
    if (wait.d3d12) {
        const D3d12Source source = find_d3d12_source(on, waiter, wait);
        source.signal ? link(added.node, add_operation(*source.device, *source.signal), Relation::signalled_by)
                      : set_root(added.node, missing_binary_signal(wait));
        fronts_.push_back(added.node);
    } else if (wait.source) {
        link(added.node, add_operation(on, *wait.source), Relation::signalled_by);
    } else if (!link_peer(binary, added.node, signal_of)) {
        set_root(added.node, missing_binary_signal(wait));
    }
    return added.node;
}

size_t StallGraph::add_fence(Progress& on, const Fence& fence) {
    const GraphBuilder::Added added = builder_.add_object(NodeKind::fence, fence.object, with_kind(fence.object));
    if (!place(on, added)) return added.node;
    if (fence.operation()) {
        link(added.node, add_operation(on, *fence.operation()), Relation::signalled_by);
    } else {
        set_root(added.node, unsubmitted_fence(on.model, fence));
    }
    return added.node;
}

// With no waiter, the host is asking.
size_t StallGraph::add_event(Progress& on, const Event& event, const Operation* waiter) {
    const GraphBuilder::Added added =
        builder_.add_object(NodeKind::event, event.object, with_kind(event.object), waiter ? waiter->id : 0);
    if (!place(on, added)) return added.node;
    const Event::Change& last = event.last_change();
    const Operation* changer = last.command.operation.get();
    // A reset that has yet to run may have a set before it.
    if (!waiter && changer && !changer->withdrawn && (last.sets || !on.is_finished(*changer))) {
        link(added.node, add_operation(on, *changer), last.sets ? Relation::signalled_by : Relation::waits_for);
    } else {
        const bool never_met = waiter && event.wait_without_set().command.operation.get() == waiter;
        Root root = unset_event(on.model, event, never_met ? event.wait_without_set().after : last);
        set_root(added.node, waiter ? with_whereabouts(std::move(root), on.device, *waiter) : std::move(root));
    }
    return added.node;
}

size_t StallGraph::add_query(Progress& on, const QueryPool& pool, uint32_t index, const QueryPool::Query& query) {
    const GraphBuilder::Added added =
        builder_.add_object(NodeKind::query, pool.object, concat("query ", index, " of ", with_kind(pool.object)),
                            2 * uint64_t{index} + (query.is_written() ? 1 : 0));
    if (!place(on, added)) return added.node;
    if (query.is_written()) {
        link(added.node, add_operation(on, *query.changed_by.operation), Relation::signalled_by);
    } else {
        set_root(added.node, unwritten_query(on.model, pool, index, query));
    }
    return added.node;
}

void StallGraph::add_queries(Progress& on, const QueryPool& pool, uint64_t range, Nodes& unmet) {
    constexpr uint32_t most_views = 32;
    const auto first = static_cast<uint32_t>(range >> 32);
    const auto end = std::min<uint64_t>(uint64_t{first} + static_cast<uint32_t>(range), pool.count());
    const Operation* last_writer = nullptr;
    size_t unwritten = 0;
    for (uint32_t index = first; index < end && unmet.size() < most_branches; ++index) {
        uint32_t written = index;
        while (on.model.traits.multiview && written > 0 && index - written < most_views - 1 &&
               !pool.query(written).is_written()) {
            --written;
        }
        const QueryPool::Query& query = pool.query(written);
        const Operation* writer = query.is_written() ? query.changed_by.operation.get() : nullptr;
        if (writer && !on.is_finished(*writer)) {
            if (std::exchange(last_writer, writer) != writer) unmet.push_back(add_query(on, pool, written, query));
        } else if (!pool.query(index).is_written() && !pool.has_unseen_writes() && ++unwritten <= 4) {
            unmet.push_back(add_query(on, pool, index, pool.query(index)));
        }
    }
}

size_t StallGraph::add_engine(Progress& on, uint64_t handle, Awaited awaited, const Operation* unseen) {
    const Swapchain* swapchain = on.model.swapchains.find(handle);
    const GraphBuilder::Added added =
        swapchain ? builder_.add_object(NodeKind::swapchain, swapchain->object, with_kind(swapchain->object))
                  : GraphBuilder::Added{builder_.add(NodeKind::swapchain, "the presentation engine"), true};
    if (place(on, added)) set_root(added.node, silent_swapchain(swapchain, awaited, unseen));
    return added.node;
}

size_t StallGraph::add_swapchain(Progress& on, const Swapchain& swapchain, uint64_t present_id) {
    // A present gets its ID on record only once its call has returned.
    const auto is_presenting = [](const Lane* lane) { return lane == &lane->queue->presents && lane->open_calls > 0; };
    const bool is_unpresented =
        present_id > swapchain.highest_present_id() && std::ranges::none_of(on.model.lanes(), is_presenting);
    const Operation* present = present_id != 0 ? swapchain.present_reaching(present_id) : swapchain.last_present();
    const bool is_own_fault = present_id == 0 && (swapchain.is_drained() || swapchain.is_refusing_for_good());
    if (!is_unpresented && (is_own_fault || !present || (present->ready && !on.holdup(*present)))) {
        return add_engine(on, swapchain.object.handle, present_id != 0 ? Awaited::present : Awaited::image,
                          present ? on.unseen_dependency(*present) : nullptr);
    }
    const GraphBuilder::Added added =
        builder_.add_object(NodeKind::swapchain, swapchain.object, with_kind(swapchain.object), present_id + 1);
    if (!place(on, added)) return added.node;
    is_unpresented ? set_root(added.node, unpresented_id(swapchain, present_id))
                   : link(added.node, add_operation(on, *present));
    return added.node;
}

bool StallGraph::lacks_signal(Progress& on, const Operation& orphan, const Use& wait) {
    if (!wait.unsignalled) return false;
    const Operation* later_signal = wait.semaphore->last_signal();
    if (!is_shared(wait)) return !later_signal || later_signal->id <= orphan.id;
    // The outsider may well be waiting for the unfinished work before it.
    if (on.unfinished(*orphan.lane).first_unfinished < orphan.position() && !orphan.is_sparse()) return false;
    return !wait.d3d12 || !find_d3d12_source(on, orphan, wait).may_be_met;
}

// Ready work can still be stuck behind a binary wait for which we know of no signal.
bool StallGraph::link_orphans(Progress& on, size_t node, const Operation& operation) {
    for (const Lane* lane : on.model.lanes()) {
        for (const Operation* orphan : on.orphans(*lane, operation)) {
            const auto is_unmet = [&](const Use& wait) { return lacks_signal(on, *orphan, wait); };
            if (std::ranges::none_of(orphan->waits, is_unmet)) continue;
            if (orphan != &operation) {
                link(node, add_operation(on, *orphan),
                     lane == operation.lane ? Relation::queued_behind : Relation::waits_for);
                break;
            }
            for (const Use& wait : operation.waits) {
                if (is_unmet(wait)) link(node, add_binary(on, operation, wait));
            }
            break;
        }
    }
    return !builder_.edges_from(node).empty();
}

bool StallGraph::link_holdup(Progress& on, size_t node, const Operation& operation) {
    const Holdup holdup = on.holdup(operation);
    if (const Use* wait = holdup.wait) {
        link(node, wait->timeline ? add_point(on, *wait->semaphore, wait->value) : add_binary(on, operation, *wait));
    } else if (holdup.work) {
        link(node, add_operation(on, *holdup.work));
    } else if (holdup.event) {
        link(node, add_event(on, *holdup.event, &operation));
    } else if (const QueryPool* pool = holdup.queries) {
        const size_t query = add_query(on, *pool, pool->wait_without_write().query, pool->wait_without_write().state);
        link(node, query);
        if (query < roots_.size() && !roots_[query].fact.empty())
            roots_[query] = with_whereabouts(roots_[query], on.device, operation);
    }
    return static_cast<bool>(holdup);
}

void StallGraph::expand_ready(Progress& on, size_t node, const Operation& operation) {
    const bool is_queue_work = !operation.is_acquire() && operation.call != Call::present;
    if (link_orphans(on, node, operation)) return;
    const Operation* front = is_queue_work ? on.overlooked_front(*operation.lane, operation) : nullptr;
    if (is_queue_work && !front) front = on.front(*operation.lane, operation.position());
    if (front && front != &operation) return link(node, add_operation(on, *front), Relation::queued_behind);
    if (const std::string where = is_queue_work ? describe_whereabouts(on.device, operation) : ""; !where.empty())
        graph_.nodes[node].detail += concat(graph_.nodes[node].detail.empty() ? "" : ". ", where);
    if (link_holdup(on, node, operation)) return;
    if (on.is_shaken(operation)) {
        set_root(node, {Cause::none, concat("The shake setting is delaying ", describe(operation), ".")});
    } else if (is_queue_work) {
        set_root(node, running_work(on, operation));
    } else {
        link(node,
             add_engine(on, operation.swapchain, operation.is_acquire() ? Awaited::acquired_image : Awaited::present,
                        on.unseen_dependency(operation)));
    }
}

void StallGraph::expand(Progress& on, size_t node, const Operation& operation) {
    if (operation.ready) return expand_ready(on, node, operation);
    const Operation& front = *operation.lane->held.front();
    if (&front != &operation) return link(node, add_operation(on, front), Relation::queued_behind);
    fronts_.push_back(node);
    for (const Use& wait : operation.waits) {
        if (is_met(wait) || builder_.edges_from(node).size() == most_branches) continue;
        link(node, wait.timeline ? add_point(on, *wait.semaphore, wait.value) : add_binary(on, operation, wait));
    }
}

// Nothing shows the end of most presents, so they are the answer only where there is no other.
void StallGraph::add_idle(Progress& on, std::span<const Queue> queues, Nodes& unmet) {
    const auto add = [&](const Lane& lane) {
        const Operation* last = on.last_unfinished(lane);
        if (!last) return;
        const Queue& queue = *lane.queue;
        const GraphBuilder::Added added =
            builder_.add_object(NodeKind::queue, queue.object, describe(queue), lane.index);
        if (place(on, added)) link(added.node, add_operation(on, *last));
        unmet.push_back(added.node);
    };
    for (const Queue& queue : queues) add(queue.submits);
    const bool has_other = !unmet.empty();
    for (const Queue& queue : queues) {
        if (!has_other || !queue.presents.held.empty()) add(queue.presents);
    }
}

bool StallGraph::add_target(Progress& on, const Waiter& waiter, const Target& target, Nodes& unmet) {
    using Kind = Blockage::Kind;
    Model& model = on.model;
    const size_t before = unmet.size();
    switch (target.kind) {
        case Kind::fence:
            if (const Fence* fence = model.fences.find(target.subject); fence && !on.reality.signalled(*fence))
                unmet.push_back(add_fence(on, *fence));
            break;
        case Kind::timeline:
        case Kind::counter: {
            const Semaphore* timeline = model.semaphores.find(target.subject);
            const uint64_t value = target.value + (target.kind == Kind::counter ? 1 : 0);
            if (!timeline || on.reality.counter(*timeline) >= value) break;
            if (target.kind == Kind::timeline || timeline->highest_pending() >= value || is_eager(waiter))
                unmet.push_back(add_point(on, *timeline, value));
            break;
        }
        case Kind::event:
            if (const Event* event = model.events.find(target.subject); event && !event->is_set_by_host())
                unmet.push_back(add_event(on, *event, nullptr));
            break;
        case Kind::queries:
            if (const QueryPool* pool = model.query_pools.find(target.subject))
                add_queries(on, *pool, target.value, unmet);
            break;
        case Kind::swapchain:
            if (const Swapchain* swapchain = model.swapchains.find(target.subject))
                unmet.push_back(add_swapchain(on, *swapchain, target.value));
            break;
        case Kind::queue_idle:
            add_idle(on, model.queues.all().subspan(target.subject, 1), unmet);
            break;
        case Kind::device_idle:
            add_idle(on, model.queues.all(), unmet);
            break;
        case Kind::submit:
        case Kind::present: {
            const Queue& queue = model.queues[target.subject];
            if (const Operation* last = (target.kind == Kind::submit ? queue.submits : queue.presents).last())
                unmet.push_back(add_operation(on, *last));
            break;
        }
        case Kind::swapchain_change:
            // A driver waits there for the presents that are queued. Only one that is held up is a known cause.
            for (const Queue& queue : model.queues.all()) {
                const Operation* present = queue.presents.last();
                if (present && (!present->ready || on.holdup(*present))) unmet.push_back(add_operation(on, *present));
            }
            break;
        case Kind::objects:
        case Kind::other:
            break;
    }
    return unmet.size() > before;
}

size_t StallGraph::add_waiter(const Waiter& waiter) {
    const size_t node = builder_.add(NodeKind::thread, describe_thread(waiter.thread));
    graph_.nodes[node].detail = waiter.call;
    graph_.nodes[node].any = waiter.any;
    Nodes unmet;
    bool is_about_to_wake = false;
    for (const Waiter::Entry& entry : waiter.awaited) {
        const auto on = std::ranges::find(devices_, entry.target.device, [](Progress& one) { return &one.device; });
        // If one is enough, any that was left out could be the one that is about to be met.
        if (on == devices_.end() || (unmet.size() >= most_branches && !waiter.any)) continue;
        place(*on, {node, true});
        is_about_to_wake |= !add_target(*on, waiter, entry.target, unmet) && waiter.any && !waiter.polls();
    }
    if (is_about_to_wake) unmet.clear();
    for (const size_t target : unmet) link(node, target);
    if (unmet.empty() && waiter.in_call && !waiter.polls()) {
        const bool is_wait = waiter.awaited.front().target.kind < Blockage::Kind::swapchain_change;
        set_root(node, is_wait ? silent_driver() : unexplained_call(waiter.call));
    }
    return node;
}

WaitAnalysis StallGraph::analysis_of(Waiter& waiter, size_t node) const {
    WaitAnalysis analysis{&waiter, node, trail_from(builder_, roots_, node)};
    const Trail& trail = analysis.trail;
    analysis.root = trail.cause != Cause::cycle ? roots_[trail.end]
                                                : Root{Cause::cycle, "These batches wait for each other in a cycle.",
                                                       "Submit the signal before the wait, or to another VkQueue."};
    for (const size_t reached : reachable(builder_, node))
        analysis.fingerprint += builder_.state_of(reached) + roots_[reached].progress;
    analysis.may_be_parked = std::ranges::all_of(builder_.edges_from(node), [&](size_t edge) {
        const size_t target = graph_.edges[edge].to;
        return (roots_[target].may_be_future && builder_.edges_from(target).empty()) ||
               trail_through(builder_, roots_, edge).cause >= Cause::running;
    });
    analysis.is_known_deadlock = trail.cause == Cause::cycle && std::ranges::any_of(trail.path, [&](size_t edge) {
                                     const Operation* operation = builder_.operation_of(graph_.edges[edge].to);
                                     return operation && !operation->ready && operation->lane->deadlocked();
                                 });
    return analysis;
}

std::vector<WaitAnalysis> StallGraph::follow(std::span<Waiter* const> waiters) {
    Nodes nodes;
    for (const Waiter* waiter : waiters) nodes.push_back(add_waiter(*waiter));
    for (; !unexpanded_.empty(); unexpanded_.pop_front()) {
        const auto [on, node] = unexpanded_.front();
        expand(*on, node, *builder_.operation_of(node));
    }
    for (const size_t front : fronts_) mark_cycles(graph_, builder_, front);
    for (const Breakable& point : breakable_) {
        // The cycle must run through the signal that would meet the wait, which is the point's first edge.
        if (graph_.edges[builder_.edges_from(point.node).front()].cycle)
            set_root(point.node, missing_value(Cause::signal_gap, *point.timeline, point.value, 0));
    }
    roots_.resize(graph_.nodes.size());

    std::vector<WaitAnalysis> analyses;
    for (size_t i = 0; i < waiters.size(); ++i) analyses.push_back(analysis_of(*waiters[i], nodes[i]));
    return analyses;
}

}  // namespace signalbox::diagnosis
