// Builds wait graphs from the model, and tells a path through one as a chain of cause. Under the model's lock.
#pragma once

#include <map>
#include <span>

#include "model/model.h"
#include "report/hang_report.h"

namespace signalbox::diagnosis {

class GraphBuilder {
public:
    using Relation = WaitGraph::Relation;

    // A node, and whether this call made it.
    struct Added {
        size_t node;
        bool is_new;
    };

    explicit GraphBuilder(WaitGraph& graph) : graph_(graph) {}

    size_t add(WaitGraph::Kind kind, std::string label = {}, ObjectRef object = {});
    Added add_operation(const Operation& operation);
    Added add_point(const Semaphore& semaphore, uint64_t value, uint64_t current);
    // `part` tells the nodes of one object apart.
    Added add_object(WaitGraph::Kind kind, const Object& object, std::string label, uint64_t part = 0);

    // `lower_value` marks a signal that does not meet the wait, but must run before any that does.
    size_t link(size_t from, size_t to, Relation relation, std::optional<uint64_t> lower_value = std::nullopt);

    const WaitGraph& graph() const { return graph_; }
    const std::vector<size_t>& edges_from(size_t node) const { return outgoing_[node]; }
    const Operation* operation_of(size_t node) const { return operations_[node]; }
    // The same in two graphs for a node that stands for the same thing in the same state.
    uint64_t state_of(size_t node) const { return states_[node]; }

    // Appends indented lines that follow `path`, a list of edges, and ends them with a full stop.
    void narrate(std::span<const size_t> path, size_t most_lines, std::vector<std::string>& lines);

private:
    Added find_or_add(const void* identity, uint64_t value, uint64_t state);
    std::string name_operation(size_t node, const Operation* neighbour) const;

    WaitGraph& graph_;
    std::map<std::pair<const void*, uint64_t>, size_t> known_;
    std::vector<std::vector<size_t>> outgoing_;
    std::vector<const Operation*> operations_;
    std::vector<uint64_t> states_;
    std::vector<std::optional<uint64_t>> lower_values_;  // By edge.
};

}  // namespace signalbox::diagnosis
