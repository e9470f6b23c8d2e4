#include "report.h"

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <stdexcept>

#include "harness/instance.h"
#include "harness/process.h"

namespace signalbox::test {
namespace {

using nlohmann::json;

std::string one_of(const json& value, const Names& choices) {
    auto text = value.get<std::string>();
    if (std::find(choices.begin(), choices.end(), text) == choices.end()) throw std::runtime_error("bad word " + text);
    return text;
}

Report::Node read_node(const json& node) {
    return {.kind = one_of(node.at("kind"), {"thread", "batch", "timeline", "binary", "fence", "queue", "swapchain",
                                             "event", "query", "mutex"}),
            .label = node.at("label"),
            .detail = node.at("detail"),
            .mode = one_of(node.at("mode"), {"all", "any"}),
            .name = node.value("name", ""),
            .handle = node.value("handle", ""),
            .value = node.value("value", ""),
            .current = node.value("current", ""),
            .highest_pending = node.value("highest_pending", ""),
            .root = node.at("root"),
            .cycle = node.at("cycle"),
            .stack = node.value("stack", Names{})};
}

}  // namespace

bool Report::Node::stack_has(std::string_view function) const {
    return std::any_of(stack.begin(), stack.end(), [&](const std::string& frame) { return contains(frame, function); });
}

Report Report::read(const std::string& path) {
    const json file = json::parse(read_file(path));
    if (file.at("format") != "signalbox-hang" || file.at("version") != 1) throw std::runtime_error("foreign " + path);
    Report report{.id = file.at("id"),
                  .severity = one_of(file.at("severity"), {"error", "warning"}),
                  .cause = file.at("cause"),
                  .text = file.at("text"),
                  .device = file.at("device"),
                  .pid = file.at("pid")};
    std::map<size_t, size_t> places;
    for (const json& node : file.at("nodes")) {
        if (!places.emplace(node.at("id"), report.nodes.size()).second) throw std::runtime_error("a node id repeats");
        report.nodes.push_back(read_node(node));
    }
    for (const json& edge : file.at("edges")) {
        report.edges.push_back({places.at(edge.at("from")), places.at(edge.at("to")),
                                one_of(edge.at("kind"), {"waits-for", "signalled-by", "queued-behind"}),
                                edge.at("cycle")});
    }
    return report;
}

const Report::Node& Report::node(std::string_view kind, std::string_view words) const {
    for (const Node& node : nodes) {
        if (node.kind == kind && (contains(node.name, words) || contains(node.label, words))) return node;
    }
    throw std::runtime_error("no " + std::string(kind) + " node '" + std::string(words) + "' in the graph of\n" + text);
}

Names Report::roots() const {
    Names names;
    for (const Node& node : nodes) {
        if (!node.root) continue;
        names.push_back(node.name.empty() || node.kind == "batch" ? node.label : node.name);
        if (node.kind == "timeline") names.back() += " >= " + node.value;
    }
    std::sort(names.begin(), names.end());
    return names;
}

bool Report::leads(const Node& from, const Node& to) const {
    std::vector<std::vector<size_t>> next(nodes.size());
    for (const Edge& edge : edges) next[edge.from].push_back(edge.to);
    std::vector<bool> seen(nodes.size());
    std::vector<size_t> open{static_cast<size_t>(&from - nodes.data())};
    while (!open.empty()) {
        const size_t place = open.back();
        open.pop_back();
        for (const size_t target : next[place]) {
            if (!seen[target]) open.push_back(target);
            seen[target] = true;
        }
    }
    return seen[&to - nodes.data()];
}

size_t Report::count_edges(std::string_view kind, bool on_cycle) const {
    return std::count_if(edges.begin(), edges.end(),
                         [&](const Edge& edge) { return edge.kind == kind && edge.cycle == on_cycle; });
}

}  // namespace signalbox::test
