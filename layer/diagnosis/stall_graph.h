// Follows each waiter to what holds it up, across all the devices of the process. It holds every model's lock.
//
// Only the front of a lane can be the reason why that lane stands still, so the graph jumps straight to it. Its size
// depends on the threads and queues, not on how much work is held.
#pragma once

#include <deque>

#include "diagnosis/progress.h"
#include "diagnosis/roots.h"
#include "diagnosis/trails.h"
#include "diagnosis/waiters.h"

namespace signalbox::diagnosis {

// What following one waiter's chain has found. It outlasts the graph.
struct WaitAnalysis {
    Waiter* waiter = nullptr;
    size_t node = 0;
    Trail trail;
    Root root;
    uint64_t fingerprint = 0;    // Changes when anything that it depends on moves.
    bool may_be_parked = false;  // It waits for nothing but running work and what may be in the future.
    bool is_known_deadlock = false;
};

class StallGraph {
public:
    StallGraph(Devices devices, WaitGraph& graph);

    // Call it once.
    std::vector<WaitAnalysis> follow(std::span<Waiter* const> waiters);

    const Root& root(size_t node) const { return roots_[node]; }
    GraphBuilder& builder() { return builder_; }
    std::deque<Progress>& devices() { return devices_; }

private:
    // A point that will be a root if it turns out to lie on a cycle.
    struct Breakable {
        size_t node;
        const Semaphore* timeline;
        uint64_t value;
    };
    // What the process knows of the value that a binary semaphore's wait on a D3D12 fence needs.
    struct D3d12Source {
        Progress* device = nullptr;
        const Operation* signal = nullptr;
        bool may_be_met = false;
    };
    using Nodes = std::vector<size_t>;

    size_t add_waiter(const Waiter& waiter);
    // Appends what a target still needs. False if it is met.
    bool add_target(Progress& on, const Waiter& waiter, const Target& target, Nodes& unmet);
    void add_idle(Progress& on, std::span<const Queue> queues, Nodes& unmet);
    void add_queries(Progress& on, const QueryPool& pool, uint64_t range, Nodes& unmet);
    size_t add_swapchain(Progress& on, const Swapchain& swapchain, uint64_t present_id);
    size_t add_engine(Progress& on, uint64_t swapchain, Awaited awaited, const Operation* unseen);
    size_t add_operation(Progress& on, const Operation& operation);
    size_t add_point(Progress& on, const Semaphore& timeline, uint64_t value);
    size_t add_binary(Progress& on, const Operation& waiter, const Use& wait);
    size_t add_fence(Progress& on, const Fence& fence);
    size_t add_event(Progress& on, const Event& event, const Operation* waiter);
    size_t add_query(Progress& on, const QueryPool& pool, uint32_t index, const QueryPool::Query& query);

    void expand(Progress& on, size_t node, const Operation& operation);
    void expand_ready(Progress& on, size_t node, const Operation& operation);
    D3d12Source find_d3d12_source(Progress& on, const Operation& waiter, const Use& wait);
    bool lacks_signal(Progress& on, const Operation& orphan, const Use& wait);
    bool link_orphans(Progress& on, size_t node, const Operation& operation);
    bool link_holdup(Progress& on, size_t node, const Operation& operation);
    template <class Signal>
    bool link_peer(const Semaphore& semaphore, size_t node, Signal signal_of);
    void link(size_t from, size_t to, WaitGraph::Relation relation = WaitGraph::Relation::waits_for) {
        builder_.link(from, to, relation);
    }
    // Says which device a new node is on, if there are several.
    bool place(const Progress& on, GraphBuilder::Added added);
    void set_root(size_t node, Root root);
    WaitAnalysis analysis_of(Waiter& waiter, size_t node) const;

    std::deque<Progress> devices_;
    WaitGraph& graph_;
    GraphBuilder builder_;
    std::vector<Root> roots_;  // By node.
    std::deque<std::pair<Progress*, size_t>> unexpanded_;
    std::vector<size_t> fronts_;  // Every cycle passes through one of these.
    std::vector<Breakable> breakable_;
};

}  // namespace signalbox::diagnosis
