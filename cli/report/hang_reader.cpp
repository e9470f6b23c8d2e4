#include <array>
#include <unordered_map>

#include "report/json_input.h"
#include "report/readers.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

constexpr std::array<std::pair<const char*, const char*>, 5> fact_titles = {{{"name", "Name"},
                                                                             {"handle", "Handle"},
                                                                             {"value", "Waited for"},
                                                                             {"current", "Current value"},
                                                                             {"highest_pending", "Highest pending"}}};

WaitGraph::Node read_node(const Json& json) {
    WaitGraph::Node node{.kind = shown(text_member(json, "kind")),
                         .label = shown(text_member(json, "label")),
                         .detail = shown_lines(text_member(json, "detail")),
                         .any = text_member(json, "mode") == "any",
                         .root = flag_member(json, "root"),
                         .cycle = flag_member(json, "cycle")};
    for (const auto& [key, title] : fact_titles) {
        const std::string_view fact = text_member(json, key);
        if (!fact.empty()) node.facts.emplace_back(title, shown(fact));
    }
    for (const Json& frame : array_member(json, "stack")) {
        if (!frame.is_string()) throw BadInput("is damaged: a stack frame is not text");
        node.stack.push_back(shown(frame.get_ref<const std::string&>()));
    }
    return node;
}

}  // namespace

HangReport read_hang_report(std::string_view text) {
    const Json json = parse_document(text);
    require_format(json, "signalbox-hang", 1);
    for (const char* key : {"cause", "nodes", "edges"}) required_member(json, key);
    HangReport report{.id = shown(text_member(json, "id")),
                      .severity = shown(text_member(json, "severity")),
                      .text = shown_lines(text_member(json, "text")),
                      .device = shown(text_member(json, "device")),
                      .pid = count_member(json, "pid"),
                      .graph = {.cause = shown_lines(text_member(json, "cause"))}};

    std::unordered_map<uint64_t, size_t> places;
    for (const Json& node : array_member(json, "nodes")) {
        required_member(node, "id");
        const uint64_t id = count_member(node, "id");
        if (!places.emplace(id, places.size()).second) {
            throw BadInput("is damaged: two nodes have the id " + std::to_string(id));
        }
        report.graph.nodes.push_back(read_node(node));
    }
    for (const Json& edge : array_member(json, "edges")) {
        const auto end = [&](const char* key) {
            required_member(edge, key);
            const uint64_t id = count_member(edge, key);
            const auto found = places.find(id);
            if (found == places.end())
                throw BadInput("is damaged: an edge names the missing node " + std::to_string(id));
            return found->second;
        };
        report.graph.edges.push_back(
            {end("from"), end("to"), shown(text_member(edge, "kind")), flag_member(edge, "cycle")});
    }
    return report;
}

}  // namespace signalbox::cli
