#include "rules/queue_ids.h"

#include <array>

#include "generated/structures.h"

namespace signalbox::rules {
namespace {

constexpr std::array<QueueIds, 4> ids{{
    {
        .batches_path = "pSubmits",
        .batch_path = "pSubmits[{}].",
        .waits_path = "pSubmits[{}].pWaitSemaphores",
        .wait_path = "pSubmits[{}].pWaitSemaphores[{}]",
        .signals_path = "pSubmits[{}].pSignalSemaphores",
        .signal_path = "pSubmits[{}].pSignalSemaphores[{}]",
        .batches_pointer = "VUID-vkQueueSubmit-pSubmits-parameter",
        .batch_type = "VUID-VkSubmitInfo-sType-sType",
        .batch_structure = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .chain = {"VUID-VkSubmitInfo-pNext-pNext", "VUID-VkSubmitInfo-sType-unique", generated::extends_VkSubmitInfo},
        .waits_pointer = "VUID-VkSubmitInfo-pWaitSemaphores-parameter",
        .wait_handle = "VUID-VkSubmitInfo-pWaitSemaphores-parameter",
        .signals_pointer = "VUID-VkSubmitInfo-pSignalSemaphores-parameter",
        .signal_handle = "VUID-VkSubmitInfo-pSignalSemaphores-parameter",
        .semaphore_parent = "VUID-VkSubmitInfo-commonparent",
        .fence_handle = "VUID-vkQueueSubmit-fence-parameter",
        .fence_parent = "VUID-vkQueueSubmit-commonparent",
        .fence_signalled = "VUID-vkQueueSubmit-fence-00063",
        .fence_in_use = "VUID-vkQueueSubmit-fence-00064",
        .values_missing = "VUID-VkSubmitInfo-pWaitSemaphores-03239",
        .wait_value_count = "VUID-VkSubmitInfo-pNext-03240",
        .signal_value_count = "VUID-VkSubmitInfo-pNext-03241",
        .binary_not_signalled = "VUID-vkQueueSubmit-pWaitSemaphores-03238",
        .binary_already_signalled = "VUID-vkQueueSubmit-pSignalSemaphores-00067",
        .binary_waited_elsewhere = "VUID-vkQueueSubmit-pWaitSemaphores-00068",
        .signal_not_above_wait = "SIGNALBOX-signal-not-above-wait",
        .signal_not_above_current = "VUID-VkSubmitInfo-pSignalSemaphores-03242",
        .wait_difference = "VUID-VkSubmitInfo-pWaitSemaphores-03243",
        .signal_difference = "VUID-VkSubmitInfo-pSignalSemaphores-03244",
    },
    {
        .batches_path = "pSubmits",
        .batch_path = "pSubmits[{}].",
        .waits_path = "pSubmits[{}].pWaitSemaphoreInfos",
        .wait_path = "pSubmits[{}].pWaitSemaphoreInfos[{}].semaphore",
        .signals_path = "pSubmits[{}].pSignalSemaphoreInfos",
        .signal_path = "pSubmits[{}].pSignalSemaphoreInfos[{}].semaphore",
        .batches_pointer = "VUID-vkQueueSubmit2-pSubmits-parameter",
        .batch_type = "VUID-VkSubmitInfo2-sType-sType",
        .batch_structure = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
        .chain = {"VUID-VkSubmitInfo2-pNext-pNext", "VUID-VkSubmitInfo2-sType-unique",
                  generated::extends_VkSubmitInfo2},
        .waits_pointer = "VUID-VkSubmitInfo2-pWaitSemaphoreInfos-parameter",
        .wait_handle = "VUID-VkSemaphoreSubmitInfo-semaphore-parameter",
        .signals_pointer = "VUID-VkSubmitInfo2-pSignalSemaphoreInfos-parameter",
        .signal_handle = "VUID-VkSemaphoreSubmitInfo-semaphore-parameter",
        .fence_handle = "VUID-vkQueueSubmit2-fence-parameter",
        .fence_parent = "VUID-vkQueueSubmit2-commonparent",
        .fence_signalled = "VUID-vkQueueSubmit2-fence-04894",
        .fence_in_use = "VUID-vkQueueSubmit2-fence-04895",
        .binary_not_signalled = "VUID-vkQueueSubmit2-semaphore-03873",
        .binary_already_signalled = "VUID-vkQueueSubmit2-semaphore-03868",
        .binary_waited_elsewhere = "VUID-vkQueueSubmit2-semaphore-03871",
        .signal_not_above_wait = "VUID-VkSubmitInfo2-semaphore-03881",
        .signal_not_above_current = "VUID-VkSubmitInfo2-semaphore-03882",
        .wait_difference = "VUID-VkSubmitInfo2-semaphore-03884",
        .signal_difference = "VUID-VkSubmitInfo2-semaphore-03883",
    },
    {
        .batches_path = "pBindInfo",
        .batch_path = "pBindInfo[{}].",
        .waits_path = "pBindInfo[{}].pWaitSemaphores",
        .wait_path = "pBindInfo[{}].pWaitSemaphores[{}]",
        .signals_path = "pBindInfo[{}].pSignalSemaphores",
        .signal_path = "pBindInfo[{}].pSignalSemaphores[{}]",
        .batches_pointer = "VUID-vkQueueBindSparse-pBindInfo-parameter",
        .batch_type = "VUID-VkBindSparseInfo-sType-sType",
        .batch_structure = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO,
        .chain = {"VUID-VkBindSparseInfo-pNext-pNext", "VUID-VkBindSparseInfo-sType-unique",
                  generated::extends_VkBindSparseInfo},
        .waits_pointer = "VUID-VkBindSparseInfo-pWaitSemaphores-parameter",
        .wait_handle = "VUID-VkBindSparseInfo-pWaitSemaphores-parameter",
        .signals_pointer = "VUID-VkBindSparseInfo-pSignalSemaphores-parameter",
        .signal_handle = "VUID-VkBindSparseInfo-pSignalSemaphores-parameter",
        .semaphore_parent = "VUID-VkBindSparseInfo-commonparent",
        .fence_handle = "VUID-vkQueueBindSparse-fence-parameter",
        .fence_parent = "VUID-vkQueueBindSparse-commonparent",
        .fence_signalled = "VUID-vkQueueBindSparse-fence-01113",
        .fence_in_use = "VUID-vkQueueBindSparse-fence-01114",
        .values_missing = "VUID-VkBindSparseInfo-pWaitSemaphores-03246",
        .wait_value_count = "VUID-VkBindSparseInfo-pNext-03247",
        .signal_value_count = "VUID-VkBindSparseInfo-pNext-03248",
        .binary_not_signalled = "VUID-vkQueueBindSparse-pWaitSemaphores-03245",
        .binary_already_signalled = "VUID-vkQueueBindSparse-pSignalSemaphores-01115",
        .binary_waited_elsewhere = "VUID-vkQueueBindSparse-pWaitSemaphores-01116",
        .signal_not_above_wait = "SIGNALBOX-signal-not-above-wait",
        .signal_not_above_current = "VUID-VkBindSparseInfo-pSignalSemaphores-03249",
        .wait_difference = "VUID-VkBindSparseInfo-pWaitSemaphores-03250",
        .signal_difference = "VUID-VkBindSparseInfo-pSignalSemaphores-03251",
    },
    {
        .batches_path = "pPresentInfo",
        .batch_path = "pPresentInfo->",
        .waits_path = "pPresentInfo->pWaitSemaphores",
        .wait_path = "pPresentInfo->pWaitSemaphores[{}]",
        .batches_pointer = "VUID-vkQueuePresentKHR-pPresentInfo-parameter",
        .batch_type = "VUID-VkPresentInfoKHR-sType-sType",
        .batch_structure = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
        .chain = {"VUID-VkPresentInfoKHR-pNext-pNext", "VUID-VkPresentInfoKHR-sType-unique",
                  generated::extends_VkPresentInfoKHR},
        .waits_pointer = "VUID-VkPresentInfoKHR-pWaitSemaphores-parameter",
        .wait_handle = "VUID-VkPresentInfoKHR-pWaitSemaphores-parameter",
        .semaphore_parent = "VUID-VkPresentInfoKHR-commonparent",
        .fence_handle = "VUID-VkSwapchainPresentFenceInfoEXT-pFences-parameter",
        .fence_signalled = "VUID-VkSwapchainPresentFenceInfoEXT-pFences-07758",
        .fence_in_use = "VUID-VkSwapchainPresentFenceInfoEXT-pFences-07759",
        .binary_not_signalled = "VUID-vkQueuePresentKHR-pWaitSemaphores-03268",
        .binary_waited_elsewhere = "VUID-vkQueuePresentKHR-pWaitSemaphores-01294",
    },
}};

}  // namespace

const QueueIds& ids_for(Call call) {
    return ids[static_cast<size_t>(call)];
}

std::string introduce(const Operation& operation, const Path& path, const Use& use) {
    const std::string name = describe(use.semaphore->object);
    if (operation.staged()) return concat(path, " is ", name, ", on ", describe(operation), ".");
    return concat("this call releases ", history(operation), ", whose ", path, " is ", name, ".");
}

}  // namespace signalbox::rules
