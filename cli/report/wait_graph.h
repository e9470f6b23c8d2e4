// Who is held up by whom: read from a hang report, or worked out from a trace.
#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

namespace signalbox::cli {

struct WaitGraph {
    struct Node {
        std::string kind;
        std::string label;
        std::string detail;
        bool any = false;  // One of the things that it waits for is enough.
        bool root = false;
        bool cycle = false;
        std::vector<std::pair<std::string, std::string>> facts;
        std::vector<std::string> stack;
    };
    // `from` is held up by `to`. Both are places in `nodes`.
    struct Edge {
        size_t from = 0;
        size_t to = 0;
        std::string kind;
        bool cycle = false;
    };

    std::string cause;  // One sentence.
    std::vector<Node> nodes;
    std::vector<Edge> edges;
};

// Keeps the nodes nearest to the waiters and to the cause, and merges all others into one.
WaitGraph condensed(const WaitGraph& graph, size_t most_nodes);

// Marks one cycle, if there is any.
bool mark_cycle(WaitGraph& graph);

}  // namespace signalbox::cli
