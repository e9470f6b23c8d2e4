#include "report/message_filter.h"

#include <algorithm>
#include <optional>

#include "os/process.h"
#include "settings/values.h"
#include "support/text.h"
#include "support/xxh32.h"

namespace signalbox {
namespace {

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

// Each bad setting is a different mistake, and load_settings() bounds their number.
bool is_unlimited(std::string_view id) {
    return id == "SIGNALBOX-setting";
}

}  // namespace

uint32_t message_number(std::string_view id) noexcept {
    constexpr uint32_t seed = 8;
    return xxh32(id, seed);
}

MessageFilter::MessageFilter(const Settings& settings)
    : limit_(settings.enable_message_limit ? settings.duplicate_message_limit : 0) {
    for (const std::string& item : settings.message_id_filter) {
        if (const std::optional<uint32_t> number = parse_message_number(item)) {
            muted_numbers_.push_back(*number);
        } else {
            muted_ids_.push_back(item);
        }
    }
}

MessageFilter::Verdict MessageFilter::admit(std::string_view id) {
    if (is_muted(id)) return Verdict::drop;
    if (limit_ == 0 || is_unlimited(id)) return Verdict::send;

    const std::lock_guard lock(fork_safe_mutex());
    auto found = counts_.find(id);
    if (found == counts_.end()) found = counts_.emplace(id, 0).first;
    if (found->second == limit_) return Verdict::drop;
    return ++found->second == limit_ ? Verdict::send_last : Verdict::send;
}

bool MessageFilter::would_admit(std::string_view id) const noexcept {
    if (is_muted(id)) return false;
    const std::lock_guard lock(fork_safe_mutex());
    const auto found = counts_.find(id);
    return found == counts_.end() || found->second < limit_;
}

bool MessageFilter::is_muted(std::string_view id) const noexcept {
    return is_listed(id) || std::any_of(std::begin(renamed_ids), std::end(renamed_ids),
                                        [&](const Renamed& name) { return name.current == id && is_listed(name.old); });
}

bool MessageFilter::is_listed(std::string_view id) const noexcept {
    const uint32_t number = message_number(id);
    const std::optional<uint64_t> last_digits = parse_number(id.substr(id.rfind('-') + 1));
    return std::any_of(muted_numbers_.begin(), muted_numbers_.end(),
                       [&](uint32_t muted) { return muted == number || muted == last_digits; }) ||
           std::any_of(muted_ids_.begin(), muted_ids_.end(),
                       [&](const std::string& muted) { return equal_ignoring_case(muted, id); });
}

}  // namespace signalbox
