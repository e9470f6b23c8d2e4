// Follows each blocked thread to what holds it up. Under the model's lock.
//
// Only the first held batch of a lane can be the reason why that lane stands still, so the graph jumps straight to
// it. Its size depends on the threads and queues, not on how much work is held.
#pragma once

#include <deque>

#include "diagnosis/blocked_calls.h"
#include "diagnosis/graph_builder.h"
#include "diagnosis/reality.h"

namespace signalbox::diagnosis {

// Why a wait does not end, from the most hopeless to the least.
enum class Cause {
    missing_signal,
    signal_gap,  // The only signals that reach the value are higher, and are held behind this very wait.
    unsubmitted_fence,
    cycle,
    outside,
    running,
    none,
};

class StallGraph {
public:
    struct Root {
        Cause cause = Cause::none;
        std::string fact;
        std::string advice;
    };

    struct Trail {
        Cause cause = Cause::none;
        std::vector<size_t> path;  // Edges, from the thread to the root or once round the cycle.
        size_t end = 0;
    };

    StallGraph(Model& model, Reality& reality, WaitGraph& graph)
        : model_(model), reality_(reality), graph_(graph), builder_(graph) {}

    size_t add_thread(const BlockedThread& thread);
    // Call once, after the last add_thread().
    void complete();

    Trail trail(size_t thread_node) const;
    const Root& root(size_t node) const { return roots_[node]; }
    bool is_reported_deadlock(const Trail& trail) const;
    GraphBuilder& builder() { return builder_; }

private:
    // A point that will be a root if it turns out to lie on a cycle.
    struct Breakable {
        size_t node;
        const Semaphore* timeline;
        uint64_t value;
    };

    void add_objects(size_t node, const BlockedThread& thread);
    void add_idle(size_t node, const Queue& queue);
    void add_swapchain(size_t node, uint64_t handle, uint64_t present_id);
    size_t add_operation(const Operation& operation);
    size_t add_point(const Semaphore& timeline, uint64_t value, uint64_t current);
    size_t add_fence(const Fence& fence);
    void expand(size_t node, const Operation& operation);
    bool link_orphans(size_t node, const Operation& operation);
    bool link_unfinished_work(size_t node, const Operation& operation);
    void set_root(size_t node, Cause cause, std::string fact, std::string advice);
    void set_missing(size_t node, Cause cause, const Semaphore& timeline, uint64_t value);
    void mark_cycles();
    std::vector<size_t> search(size_t start, std::vector<size_t>& reached_by) const;
    Trail trail_through(size_t first_edge) const;

    Model& model_;
    Reality& reality_;
    WaitGraph& graph_;
    GraphBuilder builder_;
    std::vector<Root> roots_;  // By node.
    std::deque<size_t> unexpanded_;
    std::vector<size_t> fronts_;
    std::vector<Breakable> breakable_;
};

}  // namespace signalbox::diagnosis
