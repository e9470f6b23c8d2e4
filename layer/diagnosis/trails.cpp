#include "diagnosis/trails.h"

namespace signalbox::diagnosis {
namespace {

// For each node that was reached, the edge that led to it.
using Arrivals = std::map<size_t, size_t>;

std::vector<size_t> search(const GraphBuilder& builder, size_t start, Arrivals& reached_by) {
    reached_by.clear();
    std::vector<size_t> order;
    for (size_t next = 0, node = start;; node = order[next++]) {
        for (const size_t edge : builder.edges_from(node)) {
            const size_t target = builder.graph().edges[edge].to;
            if (reached_by.try_emplace(target, edge).second) order.push_back(target);
        }
        if (next == order.size()) return order;
    }
}

}  // namespace

std::vector<size_t> reachable(const GraphBuilder& builder, size_t start) {
    Arrivals reached_by;
    return search(builder, start, reached_by);
}

void mark_cycles(WaitGraph& graph, const GraphBuilder& builder, size_t start) {
    if (graph.nodes[start].cycle) return;
    const std::vector<size_t> ahead = reachable(builder, start);
    if (std::ranges::count(ahead, start) == 0) return;
    std::vector<bool> returns(graph.nodes.size());
    returns[start] = true;
    for (bool grew = true; grew;) {
        grew = false;
        for (auto node = ahead.rbegin(); node != ahead.rend(); ++node) {
            for (const size_t edge : builder.edges_from(*node)) {
                if (!returns[graph.edges[edge].to]) continue;
                graph.edges[edge].cycle = graph.nodes[*node].cycle = true;
                grew |= !returns[*node];
                returns[*node] = true;
            }
        }
    }
}

Trail trail_through(const GraphBuilder& builder, std::span<const Root> roots, size_t first_edge) {
    const WaitGraph& graph = builder.graph();
    const size_t start = graph.edges[first_edge].to;
    Arrivals reached_by;
    const auto append_path = [&](size_t from, size_t to, std::vector<size_t>& path) {
        const size_t begin = path.size();
        do {
            path.push_back(reached_by[to]);
            to = graph.edges[path.back()].from;
        } while (to != from);
        std::reverse(path.begin() + static_cast<ptrdiff_t>(begin), path.end());
    };
    std::vector<size_t> order = search(builder, start, reached_by);
    order.insert(order.begin(), start);
    Trail trail{Cause::none, {first_edge}, start};
    for (const size_t node : order) {
        if (roots[node].cause < trail.cause) trail = {roots[node].cause, {first_edge}, node};
    }
    // A cycle that an outsider can break is no cause in itself.
    const auto on_cycle = std::ranges::find_if(order, [&](size_t node) { return graph.nodes[node].cycle; });
    const bool breakable = trail.cause == Cause::outside && graph.nodes[trail.end].cycle;
    if (on_cycle != order.end() && trail.cause > Cause::cycle && !breakable)
        trail = {Cause::cycle, {first_edge}, *on_cycle};

    if (trail.end != start) append_path(start, trail.end, trail.path);
    if (trail.cause == Cause::cycle) {
        search(builder, trail.end, reached_by);
        append_path(trail.end, trail.end, trail.path);
    }
    return trail;
}

Trail trail_from(const GraphBuilder& builder, std::span<const Root> roots, size_t thread_node) {
    const bool any = builder.graph().nodes[thread_node].any;
    std::optional<Trail> chosen;
    for (const size_t edge : builder.edges_from(thread_node)) {
        Trail candidate = trail_through(builder, roots, edge);
        // Waiting for any is as hopeful as its best chance, and waiting for all as hopeless as its worst.
        if (!chosen || (any ? candidate.cause > chosen->cause : candidate.cause < chosen->cause))
            chosen = std::move(candidate);
    }
    return chosen.value_or(Trail{roots[thread_node].cause, {}, thread_node});
}

}  // namespace signalbox::diagnosis
