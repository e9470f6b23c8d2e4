// What the layer said during a trace, worst first, and the sentence that a report opens with.
#pragma once

#include "report/recording.h"

namespace signalbox::cli {

// The findings that have one ID.
struct MessageGroup {
    std::vector<const Recording::Finding*> findings;  // In the order in which they came.

    const Recording::Finding& first() const { return *findings.front(); }
};

// Hangs, then errors, then the rest; and within those, the earliest first.
std::vector<MessageGroup> group_messages(const Recording& recording);

bool is_hang(const Recording::Finding& finding);

// Empty unless there was a hang or an error.
std::string worst_message(std::span<const MessageGroup> groups);

}  // namespace signalbox::cli
