// Decodes the four calls that take queue work into one type. Reads no further than an array's own count.
#pragma once

#include "api/calls.h"
#include "support/arena.h"

namespace signalbox {

// `infos` must not be null unless `count` is zero. The result points into `arena`, `infos` and `fence`.
Submission decode(Arena& arena, uint32_t queue, const VkSubmitInfo* infos, uint32_t count, const VkFence& fence);
Submission decode(Arena& arena, uint32_t queue, const VkSubmitInfo2* infos, uint32_t count, const VkFence& fence);
Submission decode(Arena& arena, uint32_t queue, const VkBindSparseInfo* infos, uint32_t count, const VkFence& fence);
Submission decode(Arena& arena, uint32_t queue, const VkPresentInfoKHR& info);

}  // namespace signalbox
