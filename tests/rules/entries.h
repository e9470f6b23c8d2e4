// The three calls that submit batches, each with its own IDs for the rules that they share.
#pragma once

#include "rules/scene.h"

namespace signalbox::test {

struct EntryRules {
    Entry entry;
    const char* call;
    Needs needs;
    const char *fence_signalled, *fence_in_use;
    const char *binary_signalled, *two_waiters, *no_signal;
    const char *not_increasing, *not_above_wait, *signal_too_far, *wait_too_far;
};

inline constexpr EntryRules entries[] = {
    {Entry::submit, "vkQueueSubmit", needs::nothing, "vkQueueSubmit-fence-00063", "vkQueueSubmit-fence-00064",
     "vkQueueSubmit-pSignalSemaphores-00067", "vkQueueSubmit-pWaitSemaphores-00068",
     "vkQueueSubmit-pWaitSemaphores-03238", "VkSubmitInfo-pSignalSemaphores-03242", "SIGNALBOX-signal-not-above-wait",
     "VkSubmitInfo-pSignalSemaphores-03244", "VkSubmitInfo-pWaitSemaphores-03243"},
    {Entry::submit2, "vkQueueSubmit2", needs::nothing, "vkQueueSubmit2-fence-04894", "vkQueueSubmit2-fence-04895",
     "vkQueueSubmit2-semaphore-03868", "vkQueueSubmit2-semaphore-03871", "vkQueueSubmit2-semaphore-03873",
     "VkSubmitInfo2-semaphore-03882", "VkSubmitInfo2-semaphore-03881", "VkSubmitInfo2-semaphore-03883",
     "VkSubmitInfo2-semaphore-03884"},
    {Entry::bind_sparse, "vkQueueBindSparse", needs::sparse, "vkQueueBindSparse-fence-01113",
     "vkQueueBindSparse-fence-01114", "vkQueueBindSparse-pSignalSemaphores-01115",
     "vkQueueBindSparse-pWaitSemaphores-01116", "vkQueueBindSparse-pWaitSemaphores-03245",
     "VkBindSparseInfo-pSignalSemaphores-03249", "SIGNALBOX-signal-not-above-wait",
     "VkBindSparseInfo-pSignalSemaphores-03251", "VkBindSparseInfo-pWaitSemaphores-03250"},
};

}  // namespace signalbox::test
