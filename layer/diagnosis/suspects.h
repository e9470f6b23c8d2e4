// What may explain a hang in which no Vulkan call waits: something that a thread began in Vulkan and did not finish.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "diagnosis/stall_graph.h"

namespace signalbox::diagnosis {

// A sentence for each kind of suspect, likeliest first. A frame that is under way has such things too, so only those of
// threads that are not `working` count.
std::vector<std::string> describe_suspects(StallGraph& graph, const std::set<uint32_t>& working);

}  // namespace signalbox::diagnosis
