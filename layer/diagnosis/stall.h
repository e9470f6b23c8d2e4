// Names the kind of a stall and tells its story. Under the models' locks.
#pragma once

#include "diagnosis/crowd.h"

namespace signalbox::diagnosis {

// `outlooks` are of the graph in `report`, and the first of them are those that are due.
void tell_stall(StallGraph& graph, std::span<Outlook> outlooks, size_t due, const Crowd& crowd, HangReport& report);

// Appends what a waiter does and the chain of what it waits for.
void tell_chain(StallGraph& graph, const Outlook& outlook, size_t most_lines, HangReport& report);

}  // namespace signalbox::diagnosis
