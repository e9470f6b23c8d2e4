#pragma once

#include <string>

#include "report/wait_graph.h"

namespace signalbox::cli {

// The whole graph in Graphviz's language.
std::string dot_source(const WaitGraph& graph);

}  // namespace signalbox::cli
