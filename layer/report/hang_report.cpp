#include "report/hang_report.h"

#include <algorithm>
#include <array>
#include <atomic>

#include "os/call_stack.h"
#include "os/files.h"
#include "os/process.h"
#include "report/hang_path.h"
#include "report/provenance.h"
#include "report/reporter.h"
#include "support/concat.h"
#include "support/json.h"
#include "support/text.h"

namespace signalbox {
namespace {

using Frames = std::vector<std::vector<std::string>>;  // By node.

constexpr int hang_format_version = 1;
constexpr size_t lines_on_a_screen = 38;
constexpr size_t most_objects = 16;

Frames symbolise_nodes(const WaitGraph& graph) {
    std::vector<Stack> stacks;
    for (const WaitGraph::Node& node : graph.nodes) {
        if (node.stack) stacks.push_back(node.stack);
    }
    Frames frames(graph.nodes.size());
    if (stacks.empty()) return frames;
    Frames symbolised = symbolise(stacks);
    for (size_t node = 0, next = 0; node < frames.size(); ++node) {
        if (graph.nodes[node].stack) frames[node] = std::move(symbolised[next++]);
    }
    return frames;
}

// The report's text. The stacks share the lines that its sentences leave free; the saved file has the whole stacks.
std::string compose(const HangReport& report, const Frames& frames, std::span<const ObjectRef> objects) {
    const size_t most_lines = report.is_whole ? size_t{1} << 20 : lines_on_a_screen;
    std::vector<std::string> lines(
        report.lines.begin(), report.lines.begin() + static_cast<ptrdiff_t>(std::min(report.lines.size(), most_lines)));
    std::string story;
    for (const std::string& line : lines) story += line;
    const size_t most_births = std::min<size_t>((most_lines - lines.size()) / 4, report.is_whole ? most_objects : 4);
    const std::vector<std::string> births = describe_births(objects, story, most_births);
    const size_t room = most_lines - lines.size() - births.size();
    if (!report.is_whole) lines.insert(lines.end(), births.begin(), births.end());

    constexpr size_t fewest_lines = 3;
    std::vector<size_t> shown;
    for (size_t node = 0; node < frames.size(); ++node) {
        const bool fits = fewest_lines * (shown.size() + 1) <= room;
        if (fits && !frames[node].empty() && !report.graph.nodes[node].stack_heading.empty()) shown.push_back(node);
    }
    const size_t depth = shown.empty() ? 0 : std::min<size_t>(room / shown.size() - 1, report.is_whole ? 24 : 8);
    for (const size_t node : shown) {
        lines.push_back(concat("  ", report.graph.nodes[node].stack_heading, ":"));
        for (size_t i = 0; i < std::min(depth, frames[node].size()); ++i)
            lines.push_back(concat("    ", frames[node][i]));
    }
    if (report.is_whole) lines.insert(lines.end(), births.begin(), births.end());
    std::string text;
    for (const std::string& line : lines) text += concat(text.empty() ? "" : "\n", line);
    return text;
}

Json node_json(size_t id, const WaitGraph::Node& node, const std::vector<std::string>& frames) {
    constexpr std::array kinds{"thread", "batch",     "timeline", "binary", "fence",
                               "queue",  "swapchain", "event",    "query",  "mutex"};
    Json json;
    json["id"] = id;
    json["kind"] = kinds[static_cast<size_t>(node.kind)];
    json["label"] = node.label;
    json["detail"] = node.detail;
    json["mode"] = node.any ? "any" : "all";
    json["root"] = node.root;
    json["cycle"] = node.cycle;
    if (!node.object.name.empty()) json["name"] = node.object.name;
    if (!node.device.empty()) json["device"] = node.device;
    if (node.object.handle != 0) json["handle"] = hex(node.object.handle);
    // These are strings, because many readers of JSON lose the low bits of a 64-bit number.
    if (node.value) json["value"] = concat(*node.value);
    if (node.current) json["current"] = concat(*node.current);
    if (node.highest_pending) json["highest_pending"] = concat(*node.highest_pending);
    for (const std::string& frame : frames) json["stack"].push_back(frame);
    return json;
}

Json edge_json(const WaitGraph::Edge& edge) {
    constexpr std::array relations{"waits-for", "signalled-by", "queued-behind"};
    Json json;
    json["from"] = edge.from;
    json["to"] = edge.to;
    json["kind"] = relations[static_cast<size_t>(edge.relation)];
    json["cycle"] = edge.cycle;
    return json;
}

std::string to_json(const HangReport& report, const Frames& frames, const std::string& text,
                    const std::string& device) {
    constexpr std::array severities{"info", "warning", "error"};
    Json json;
    json["format"] = "signalbox-hang";
    json["version"] = hang_format_version;
    json["id"] = report.id;
    json["severity"] = severities[static_cast<size_t>(report.severity)];
    json["cause"] = report.cause;
    json["text"] = text;
    json["pid"] = process_id();
    json["device"] = device;
    Json& nodes = json["nodes"] = Json::array();
    for (size_t id = 0; id < frames.size(); ++id) nodes.push_back(node_json(id, report.graph.nodes[id], frames[id]));
    Json& edges = json["edges"] = Json::array();
    for (const WaitGraph::Edge& edge : report.graph.edges) edges.push_back(edge_json(edge));
    return dump_indented(json);
}

std::vector<ObjectRef> objects_of(const HangReport& report) {
    std::vector<ObjectRef> objects;
    const auto add = [&](const ObjectRef& object) {
        const auto same = [&](const ObjectRef& other) {
            return other.handle == object.handle && other.type == object.type;
        };
        if (object.handle != 0 && objects.size() < most_objects && std::ranges::none_of(objects, same))
            objects.push_back(object);
    };
    for (const bool roots : {true, false}) {
        for (const WaitGraph::Node& node : report.graph.nodes) {
            if (node.root == roots) add(node.object);
        }
    }
    std::ranges::for_each(report.other_objects, add);
    return objects;
}

}  // namespace

std::string to_json(const HangReport& report, const std::string& device_name) {
    const Frames frames = symbolise_nodes(report.graph);
    return to_json(report, frames, compose(report, frames, objects_of(report)), device_name);
}

bool publish(const HangReport& report, const std::string& device_name, const std::string& folder, Reporter& reporter) {
    // A finding that is muted is still counted.
    if (!reporter.wanted(report.id, report.stack))
        return reporter.report({.id = report.id, .severity = report.severity, .stack = report.stack});
    const Frames frames = symbolise_nodes(report.graph);
    const std::vector<ObjectRef> objects = objects_of(report);
    std::string text = compose(report, frames, objects);
    std::string error;
    if (!folder.empty()) {
        static std::atomic<uint32_t> count{0};  // Makes two threads try different file names.
        const std::string path = unused_hang_path(folder, process_id(), ++count);
        error = write_atomically(path, to_json(report, frames, text, device_name));
        if (error.empty()) text += concat("\n  The wait graph is saved in ", quoted(path), ".");
    }
    if (!error.empty()) {
        reporter.report(
            {"SIGNALBOX-output", Severity::warning, concat("report_dir: the wait graph was not saved: ", error), {}});
    }
    return reporter.report(
        {.id = report.id, .severity = report.severity, .text = text, .objects = objects, .stack = report.stack});
}

}  // namespace signalbox
