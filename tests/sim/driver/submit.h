#pragma once

#include "call.h"

namespace signalbox::sim {

// Checks a decoded batch, records it and hands it to the queue. `chain` is its pNext.
void enqueue(const Call& call, Queue& queue, Batch batch, const void* chain,
             std::vector<Presentation> presentations = {});

}  // namespace signalbox::sim
