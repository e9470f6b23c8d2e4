// A saved hang report, read back.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace signalbox::test {

struct Report {
    struct Node {
        std::string kind, label, detail, mode, name, handle, value, current, highest_pending;
        bool root = false;
        bool cycle = false;
        std::vector<std::string> stack;

        bool stack_has(std::string_view function) const;
    };
    struct Edge {
        size_t from, to;  ///< Places in `nodes`.
        std::string kind;
        bool cycle;
    };

    /// Throws unless the file is a whole report of version 1 whose edges join its nodes.
    static Report read(const std::string& path);

    /// The first node of this kind whose name or label holds the words. Throws if there is none.
    const Node& node(std::string_view kind, std::string_view words = "") const;
    /// The names of the nodes marked as the cause, sorted. A batch gives its label, and a timeline has " >= value"
    /// after it.
    std::vector<std::string> roots() const;
    /// Whether edges lead from one node to the other.
    bool leads(const Node& from, const Node& to) const;
    size_t count_edges(std::string_view kind, bool on_cycle) const;

    std::string id, severity, cause, text, device;
    int64_t pid = 0;
    std::vector<Node> nodes;
    std::vector<Edge> edges;
};

using Names = std::vector<std::string>;

}  // namespace signalbox::test
