#include "report/wait_graph.h"

#include <algorithm>
#include <map>

namespace signalbox::cli {
namespace {

using Neighbours = std::vector<std::vector<size_t>>;

// Breadth first, until `count` nodes have been visited.
void keep_nearest(const Neighbours& neighbours, std::vector<size_t> queue, size_t count, std::vector<bool>& kept) {
    queue.resize(std::min(queue.size(), count));
    std::vector<bool> queued(neighbours.size());
    for (const size_t node : queue) queued[node] = true;
    for (size_t next = 0; next < std::min(queue.size(), count); ++next) {
        kept[queue[next]] = true;
        for (const size_t neighbour : neighbours[queue[next]]) {
            if (!queued[neighbour]) queue.push_back(neighbour);
            queued[neighbour] = true;
        }
    }
}

std::vector<bool> nodes_to_keep(const WaitGraph& graph, size_t most_nodes) {
    const size_t size = graph.nodes.size();
    Neighbours holders(size);
    Neighbours held(size);
    for (const auto& edge : graph.edges) {
        holders[edge.from].push_back(edge.to);
        held[edge.to].push_back(edge.from);
    }
    std::vector<size_t> waiters;
    std::vector<size_t> causes;
    for (size_t node = 0; node < size; ++node) {
        if (held[node].empty()) waiters.push_back(node);
        if (graph.nodes[node].root) causes.push_back(node);
    }
    const auto on_cycle = std::find_if(graph.nodes.begin(), graph.nodes.end(), [](auto& node) { return node.cycle; });
    if (on_cycle != graph.nodes.end()) causes.push_back(static_cast<size_t>(on_cycle - graph.nodes.begin()));
    if (waiters.empty()) waiters.push_back(causes.empty() ? 0 : causes.back());

    std::vector<bool> kept(size);
    keep_nearest(holders, waiters, most_nodes / 8, kept);
    keep_nearest(held, causes, most_nodes / 8, kept);
    return kept;
}

}  // namespace

WaitGraph condensed(const WaitGraph& graph, size_t most_nodes) {
    if (graph.nodes.size() <= most_nodes) return graph;
    const std::vector<bool> kept = nodes_to_keep(graph, most_nodes);
    const auto rest = static_cast<size_t>(std::count(kept.begin(), kept.end(), true));

    WaitGraph result{.cause = graph.cause};
    WaitGraph::Node merged{.kind = "more",
                           .label = std::to_string(graph.nodes.size() - rest) + " more",
                           .detail = "Left out of this picture. --format dot writes them all."};
    std::vector<size_t> place(graph.nodes.size(), rest);
    for (size_t node = 0; node < graph.nodes.size(); ++node) {
        if (kept[node]) {
            place[node] = result.nodes.size();
            result.nodes.push_back(graph.nodes[node]);
        } else {
            merged.cycle = merged.cycle || graph.nodes[node].cycle;
        }
    }
    result.nodes.push_back(merged);

    std::map<std::pair<size_t, size_t>, WaitGraph::Edge> edges;
    for (WaitGraph::Edge edge : graph.edges) {
        edge.from = place[edge.from];
        edge.to = place[edge.to];
        if (edge.from == rest && edge.to == rest) continue;
        edges.try_emplace({edge.from, edge.to}, edge).first->second.cycle |= edge.cycle;
    }
    for (const auto& [ends, edge] : edges) result.edges.push_back(edge);
    return result;
}

bool mark_cycle(WaitGraph& graph) {
    // Peel off every node that leads to no cycle. From any that is left, edges lead on for ever.
    const size_t size = graph.nodes.size();
    Neighbours held(size);
    std::vector<size_t> holders_left(size);
    for (const auto& edge : graph.edges) {
        held[edge.to].push_back(edge.from);
        ++holders_left[edge.from];
    }
    std::vector<size_t> peeled;
    for (size_t node = 0; node < size; ++node) {
        if (holders_left[node] == 0) peeled.push_back(node);
    }
    for (size_t next = 0; next < peeled.size(); ++next) {
        for (const size_t node : held[peeled[next]]) {
            // A wait for any of several is free as soon as one of them is.
            if (holders_left[node] == 0) continue;
            holders_left[node] = graph.nodes[node].any ? 0 : holders_left[node] - 1;
            if (holders_left[node] == 0) peeled.push_back(node);
        }
    }
    if (peeled.size() == size) return false;

    std::vector<WaitGraph::Edge*> onward(size);
    size_t node = 0;
    for (auto& edge : graph.edges) {
        if (holders_left[edge.from] == 0 || holders_left[edge.to] == 0) continue;
        node = edge.from;
        if (onward[node] == nullptr) onward[node] = &edge;
    }
    for (size_t step = 0; step < size; ++step) node = onward[node]->to;
    for (; !graph.nodes[node].cycle; node = onward[node]->to) graph.nodes[node].cycle = onward[node]->cycle = true;
    return true;
}

}  // namespace signalbox::cli
