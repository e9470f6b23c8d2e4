// A hang as it is shown and saved: the wait graph, and the sentences that tell its story.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "os/stack.h"
#include "report/finding.h"

namespace signalbox {

class Reporter;

struct WaitGraph {
    enum class Kind { thread, batch, timeline, binary, fence, queue, swapchain, event, query, mutex };
    enum class Relation { waits_for, signalled_by, queued_behind };

    struct Node {
        Kind kind = Kind::thread;
        std::string label;
        std::string detail;
        ObjectRef object;
        std::string device;  // Empty unless the process has several.
        bool any = false;    // One of the things that it waits for is enough.
        bool root = false;
        bool cycle = false;
        std::optional<uint64_t> value;
        std::optional<uint64_t> current;
        std::optional<uint64_t> highest_pending;
        Stack stack;
        std::string stack_heading;  // Shows the stack in the text too.
    };

    // `from` cannot go on until `to` does.
    struct Edge {
        size_t from = 0;
        size_t to = 0;
        Relation relation = Relation::waits_for;
        bool cycle = false;
    };

    std::vector<Node> nodes;
    std::vector<Edge> edges;
};

struct HangReport {
    std::string id;
    Severity severity = Severity::warning;
    std::string cause;  // One sentence.
    std::vector<std::string> lines;
    WaitGraph graph;
    Stack stack;                           // Of the thread that has stalled.
    std::vector<ObjectRef> other_objects;  // That the lines speak of.
    bool is_whole = false;                 // Otherwise its text is cut to fit a screen.
};

// The report as it is saved. Symbolises the stacks, so hold no lock.
std::string to_json(const HangReport& report, const std::string& device_name);

// Symbolises the stacks, saves the graph if `folder` is not empty, and reports. Slow: hold no lock.
// True if a callback asked to skip the call.
bool publish(const HangReport& report, const std::string& device_name, const std::string& folder, Reporter& reporter);

}  // namespace signalbox
