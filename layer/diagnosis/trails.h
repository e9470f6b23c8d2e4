// Paths through a wait graph, from a thread to the worst thing that it depends on.
#pragma once

#include "diagnosis/cause.h"
#include "diagnosis/graph_builder.h"

namespace signalbox::diagnosis {

struct Trail {
    Cause cause = Cause::none;
    std::vector<size_t> path;  // Edges, from the thread to the root or once round the cycle.
    size_t end = 0;
};

// The nodes that `start` leads to, nearest first. `start` is among them only if it lies on a cycle.
std::vector<size_t> reachable(const GraphBuilder& builder, size_t start);

// Marks the cycles that pass through `start`.
void mark_cycles(WaitGraph& graph, const GraphBuilder& builder, size_t start);

// `roots` has one for each node.
Trail trail_through(const GraphBuilder& builder, std::span<const Root> roots, size_t first_edge);
Trail trail_from(const GraphBuilder& builder, std::span<const Root> roots, size_t thread_node);

}  // namespace signalbox::diagnosis
