// Names the kind of a stall and tells its story. Under the models' locks.
#pragma once

#include "diagnosis/thread_snapshot.h"

namespace signalbox::diagnosis {

// `analyses` are of the graph in `report`, and the first of them are those that are due.
void tell_stall(StallGraph& graph, std::span<WaitAnalysis> analyses, size_t due, const ThreadSnapshot& threads,
                HangReport& report);

// Appends what a waiter does and the chain of what it waits for.
void tell_chain(StallGraph& graph, const WaitAnalysis& analysis, size_t most_lines, HangReport& report);

}  // namespace signalbox::diagnosis
