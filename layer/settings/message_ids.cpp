#include "settings/message_ids.h"

#include <algorithm>

#include "generated/vuids.h"
#include "settings/values.h"
#include "support/text.h"
#include "support/xxh32.h"

namespace signalbox {
namespace {

constexpr std::string_view ids_besides_generated[] = {
    "SIGNALBOX-deadlock",
    "SIGNALBOX-destroy-pending-acquire",
    "SIGNALBOX-device-lost",
    "SIGNALBOX-emulation-cannot-share",
    "SIGNALBOX-emulation-held-work-destroyed",
    "SIGNALBOX-emulation-signal-missing",
    "SIGNALBOX-emulation-submit-failed",
    "SIGNALBOX-emulation-unknown-structure",
    "SIGNALBOX-internal",
    "SIGNALBOX-output",
    "SIGNALBOX-present-before-drawing",
    "SIGNALBOX-present-while-stalled",
    "SIGNALBOX-setting",
    "SIGNALBOX-signal-not-above-wait",
    "SIGNALBOX-stall-backlog",
    "SIGNALBOX-stall-cycle",
    "SIGNALBOX-stall-driver",
    "SIGNALBOX-stall-ended",
    "SIGNALBOX-stall-event",
    "SIGNALBOX-stall-missing-signal",
    "SIGNALBOX-stall-mutex",
    "SIGNALBOX-stall-outside-signal",
    "SIGNALBOX-stall-query",
    "SIGNALBOX-stall-swapchain",
    "SIGNALBOX-stall-threads",
    "SIGNALBOX-stall-unsubmitted-fence",
    "SIGNALBOX-unexplained-value",
    "SIGNALBOX-wait-arguments-changed",
    "UNASSIGNED-Threading-MultipleThreads-Read",
    "UNASSIGNED-Threading-MultipleThreads-Write",
    // The generated table has only the rules about semaphores and fences. These are checked on the way.
    "VUID-vkRegisterDeviceEventEXT-pAllocator-parameter",
    "VUID-vkRegisterDisplayEventEXT-pAllocator-parameter",
    "VUID-VkSubmitInfo2-pCommandBufferInfos-parameter",
};

struct Renamed {
    std::string_view current;
    std::string_view old;
};

// Users' filters still hold the names under which older validation layers reported these rules.
constexpr Renamed renamed_ids[] = {
    {"VUID-vkDestroySemaphore-semaphore-05149", "VUID-vkDestroySemaphore-semaphore-01137"},
    {"VUID-vkDestroyDevice-device-05137", "VUID-vkDestroyDevice-device-00378"},
    {"VUID-vkQueueSubmit-pWaitSemaphores-03238", "VUID-vkQueueSubmit-pWaitSemaphores-00069"},
    {"VUID-vkQueueSubmit2-semaphore-03873", "VUID-vkQueueSubmit2-semaphore-03872"},
    {"VUID-vkQueueBindSparse-pWaitSemaphores-03245", "VUID-vkQueueBindSparse-pWaitSemaphores-01117"},
    {"VUID-vkQueuePresentKHR-pWaitSemaphores-03268", "VUID-vkQueuePresentKHR-pWaitSemaphores-01295"},
    {"VUID-VkSwapchainPresentFenceInfoKHR-pFences-07758", "VUID-VkSwapchainPresentFenceInfoEXT-pFences-07758"},
    {"VUID-VkSwapchainPresentFenceInfoKHR-pFences-07759", "VUID-VkSwapchainPresentFenceInfoEXT-pFences-07759"},
    {"VUID-VkSwapchainPresentFenceInfoKHR-pFences-parameter", "VUID-VkSwapchainPresentFenceInfoEXT-pFences-parameter"},
    {"VUID-VkSwapchainPresentFenceInfoKHR-swapchainCount-07757",
     "VUID-VkSwapchainPresentFenceInfoEXT-swapchainCount-07757"},
    {"VUID-VkSwapchainPresentFenceInfoKHR-swapchainCount-arraylength",
     "VUID-VkSwapchainPresentFenceInfoEXT-swapchainCount-arraylength"},
    {"UNASSIGNED-Threading-MultipleThreads-Read", "UNASSIGNED-Threading-MultipleThreads"},
    {"UNASSIGNED-Threading-MultipleThreads-Write", "UNASSIGNED-Threading-MultipleThreads"},
};

// Callbacks get the number as an int32_t, so people also copy it with a minus sign.
std::optional<uint32_t> parse_message_number(std::string_view text) {
    const bool negative = text.starts_with('-');
    const std::optional<uint64_t> number = parse_number(text.substr(negative ? 1 : 0));
    if (!number || *number > UINT32_MAX) return std::nullopt;
    return static_cast<uint32_t>(negative ? 0 - *number : *number);
}

}  // namespace

uint32_t message_number(std::string_view id) noexcept {
    constexpr uint32_t seed = 8;
    return xxh32(id, seed);
}

std::vector<std::string_view> message_ids() {
    std::vector<std::string_view> ids(std::begin(ids_besides_generated), std::end(ids_besides_generated));
    for (const generated::Vuid& vuid : generated::vuids) {
        if (vuid.checked) ids.push_back(vuid.id);
    }
    return ids;
}

bool is_id_of_dead_device_or_queue(std::string_view id) {
    const std::string word = lower_case(id);
    return word.starts_with("vuid-vk") && std::ranges::count(word, '-') == 3 &&
           (word.ends_with("-device-parameter") || word.ends_with("-queue-parameter"));
}

IdEntry::IdEntry(std::string_view text) : text_(text), number_(parse_message_number(text)) {}

bool IdEntry::matches(std::string_view id) const noexcept {
    return is_spelling_of(id) || std::any_of(std::begin(renamed_ids), std::end(renamed_ids), [&](const Renamed& name) {
               return name.current == id && is_spelling_of(name.old);
           });
}

bool IdEntry::is_spelling_of(std::string_view id) const noexcept {
    if (!number_) return equal_ignoring_case(text_, id);
    return *number_ == message_number(id) || *number_ == parse_number(id.substr(id.rfind('-') + 1));
}

bool IdEntry::can_match() const {
    // A longer number may be that of such an ID for any call, and there is no list of those to try.
    constexpr uint32_t largest_last_digits = 99999;
    if (number_ ? *number_ > largest_last_digits : is_id_of_dead_device_or_queue(text_)) return true;
    return std::ranges::any_of(message_ids(), [&](std::string_view id) { return matches(id); });
}

}  // namespace signalbox
