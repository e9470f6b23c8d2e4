#pragma once

#include "call.h"

namespace signalbox::sim {

// The first step of a submit or a present, which is where a hang that the kernel has ended shows.
VkResult begin_queue_call(Call& call);
// For each wait of such a call, before it is queued. See Habits::submit_blocks_for_signal.
VkResult block_for_signal(Call& call, VkSemaphore handle);

// Checks a decoded batch, records it and hands it to the queue. `chain` is its pNext.
void enqueue(const Call& call, Queue& queue, Batch batch, const void* chain,
             std::vector<Presentation> presentations = {});

}  // namespace signalbox::sim
