#include "report/dot.h"

#include <algorithm>
#include <string_view>

namespace signalbox::cli {
namespace {

// Graphviz reads backslash escapes and HTML entities inside quotes, and refuses a string of 16 KiB.
std::string dot_string(std::string_view text) {
    constexpr size_t longest = 2000;
    std::string result = "\"";
    for (const char c : text) {
        const bool starts_character = (static_cast<unsigned char>(c) & 0xC0U) != 0x80U;
        if (result.size() > longest && starts_character) return result + "...\"";
        if (c == '\n') {
            result += "\\n";
        } else if (c == '&') {
            result += "&amp;";
        } else {
            if (c == '"' || c == '\\') result += '\\';
            result += c;
        }
    }
    return result + '"';
}

std::string node_attributes(const WaitGraph::Node& node) {
    std::string label = node.label;
    if (!node.detail.empty()) label += '\n' + node.detail;
    if (node.any) label += "\n(any one is enough)";
    if (node.root) label += "\nROOT CAUSE";
    std::string attributes = "label=" + dot_string(label);
    for (const char* kind : {"timeline", "binary", "fence", "event", "query", "mutex"}) {
        if (node.kind == kind) attributes += ", shape=ellipse";
    }
    if (node.root || node.cycle) attributes += R"(, color="#c62828", fillcolor="#fdecea", penwidth=2)";
    return attributes;
}

}  // namespace

std::string dot_source(const WaitGraph& graph) {
    std::string dot = "digraph signalbox {\n  label=" + dot_string(graph.cause) + ";\n";
    dot += "  labelloc=t;\n  fontname=\"sans-serif\";\n";
    dot += "  node [shape=box, style=\"rounded,filled\", fillcolor=\"#f4f6f8\", fontname=\"sans-serif\"];\n";
    dot += "  edge [fontname=\"sans-serif\", fontsize=11];\n";
    for (size_t node = 0; node < graph.nodes.size(); ++node) {
        dot += "  n" + std::to_string(node) + " [" + node_attributes(graph.nodes[node]) + "];\n";
    }
    for (const auto& edge : graph.edges) {
        std::string label = edge.kind;
        std::replace(label.begin(), label.end(), '-', ' ');
        dot += "  n" + std::to_string(edge.from) + " -> n" + std::to_string(edge.to) + " [label=" + dot_string(label);
        dot += edge.cycle ? ", color=\"#c62828\", penwidth=2];\n" : "];\n";
    }
    return dot + "}\n";
}

}  // namespace signalbox::cli
