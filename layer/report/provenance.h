// Where the objects and calls of a finding came from in the program. This symbolises, so hold no lock.
#pragma once

#include <span>

#include "report/finding.h"

namespace signalbox {

// A line for each unnamed object that `text` speaks of: "VkFence 0x1f is fence #3, created in init at main.cpp:88,
// called from main at main.cpp:12."
std::vector<std::string> describe_births(std::span<const ObjectRef> objects, std::string_view text, size_t most_lines);

// Appends those lines, and the stacks of the earlier calls, to the finding's text.
void add_provenance(Finding& finding);

}  // namespace signalbox
