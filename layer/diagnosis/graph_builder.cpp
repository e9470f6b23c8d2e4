#include "diagnosis/graph_builder.h"

#include "model/describe.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox::diagnosis {
namespace {

const char* verb_for(WaitGraph::Kind kind) {
    return kind == WaitGraph::Kind::event ? "set" : (kind == WaitGraph::Kind::query ? "write" : "signal");
}

// States are summed, so each bit of each part has to reach the whole word.
uint64_t mixed(uint64_t first, uint64_t second) {
    uint64_t bits = (first * 0x9e3779b97f4a7c15 + second) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 31) * 0x94d049bb133111eb;
    return bits ^ bits >> 29;
}

}  // namespace

size_t GraphBuilder::add(WaitGraph::Kind kind, std::string label, ObjectRef object) {
    WaitGraph::Node& node = graph_.nodes.emplace_back();
    node.kind = kind;
    node.label = std::move(label);
    node.object = std::move(object);
    outgoing_.emplace_back();
    operations_.push_back(nullptr);
    states_.push_back(0);
    return graph_.nodes.size() - 1;
}

GraphBuilder::Added GraphBuilder::find_or_add(const void* identity, uint64_t value, uint64_t state) {
    const auto [entry, is_new] = known_.try_emplace({identity, value}, graph_.nodes.size());
    if (is_new) add(WaitGraph::Kind::batch);  // The caller fills it in.
    states_[entry->second] = mixed(mixed(reinterpret_cast<uintptr_t>(identity), value), state);
    return {entry->second, is_new};
}

GraphBuilder::Added GraphBuilder::add_operation(const Operation& operation) {
    const Added added = find_or_add(&operation, 0, operation.id);
    if (!added.is_new) return added;
    operations_[added.node] = &operation;
    WaitGraph::Node& node = graph_.nodes[added.node];
    node.label = describe(operation);
    node.detail = describe_origin(operation);
    node.stack = operation.origin.stack;
    if (!operation.is_acquire()) node.object = reference(operation.lane->queue->object);
    return added;
}

GraphBuilder::Added GraphBuilder::add_point(const Semaphore& semaphore, uint64_t value, uint64_t current) {
    const Added added = find_or_add(&semaphore, value, mixed(semaphore.object.serial, current));
    if (!added.is_new) return added;
    WaitGraph::Node& node = graph_.nodes[added.node];
    node.object = reference(semaphore.object);
    if (!semaphore.is_timeline()) {
        node.kind = WaitGraph::Kind::binary;
        node.label = concat("semaphore ", describe(semaphore.object));
        return added;
    }
    node.kind = WaitGraph::Kind::timeline;
    node.label = describe_point(semaphore, value, current);
    node.value = value;
    node.current = current;
    if (semaphore.highest_pending() > current) node.highest_pending = semaphore.highest_pending();
    return added;
}

GraphBuilder::Added GraphBuilder::add_object(WaitGraph::Kind kind, const Object& object, std::string label,
                                             uint64_t part) {
    const Added added = find_or_add(&object.serial, part, object.serial);
    if (!added.is_new) return added;
    WaitGraph::Node& node = graph_.nodes[added.node];
    node.kind = kind;
    node.object = reference(object);
    node.label = std::move(label);
    return added;
}

size_t GraphBuilder::link(size_t from, size_t to, Relation relation, std::optional<uint64_t> lower_value) {
    graph_.edges.push_back({from, to, relation});
    lower_values_.push_back(lower_value);
    outgoing_[from].push_back(graph_.edges.size() - 1);
    return graph_.edges.size() - 1;
}

std::string GraphBuilder::name_operation(size_t node, const Operation* neighbour) const {
    const Operation& operation = *operations_[node];
    const std::string name =
        neighbour && neighbour->lane == operation.lane ? describe_on_queue(operation) : describe(operation);
    return operation.label ? concat(name, " (label ", quoted(*operation.label), ")") : name;
}

void GraphBuilder::narrate(std::span<const size_t> path, size_t most_lines, std::vector<std::string>& lines) {
    std::vector<std::string> told;
    const auto new_line = [&](const std::string& text) {
        if (!told.empty()) told.back() += ",";
        told.push_back(concat("  ", text));
    };
    Relation previous = Relation::waits_for;
    for (const size_t index : path) {
        const WaitGraph::Edge& edge = graph_.edges[index];
        WaitGraph::Node& target = graph_.nodes[edge.to];
        const Operation* source = operations_[edge.from];
        const WaitGraph::Node& origin = graph_.nodes[edge.from];
        std::string name = operations_[edge.to] ? name_operation(edge.to, source) : target.label;
        if (!target.device.empty() && target.device != origin.device) name += concat(" on ", target.device);
        if (operations_[edge.to]) target.stack_heading = concat(target.label, " was made at");

        const std::string subject = source && told.empty() ? name_operation(edge.from, nullptr) : "but that";
        if (told.empty() && !source) {
            new_line(concat(origin.any ? "for, among others, " : "for ", name));
        } else if (edge.relation == Relation::queued_behind) {
            new_line(concat(subject, " is queued behind ", name));
        } else if (lower_values_[index]) {
            told.back() += concat(", which must first be signalled to ", *lower_values_[index], " by ", name);
        } else if (edge.relation == Relation::signalled_by) {
            told.back() += concat(", which ", name, " will ", verb_for(origin.kind));
        } else if (!source) {
            told.back() += concat(", whose last work is ", name);
        } else if (previous == Relation::queued_behind) {
            told.back() += concat(", which waits for ", name);
        } else {
            new_line(concat(subject, operations_[edge.to] ? " comes after " : " waits for ", name));
        }
        previous = edge.relation;
    }
    if (told.empty()) return;
    told.back() += ".";
    if (told.size() > most_lines) {
        const size_t skipped = told.size() - most_lines + 1;
        const auto first_skipped = told.begin() + static_cast<ptrdiff_t>(most_lines / 2);
        *told.erase(first_skipped, first_skipped + static_cast<ptrdiff_t>(skipped - 1)) =
            concat("  ... and so on for ", skipped, " more steps,");
    }
    lines.insert(lines.end(), told.begin(), told.end());
}

}  // namespace signalbox::diagnosis
