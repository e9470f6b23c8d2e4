// The IDs of messages, and the ways in which people name them: in message_id_filter, in suppressions, and to
// `signalbox explain`.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace signalbox {

// The same number as the Khronos validation layer gives to this ID.
uint32_t message_number(std::string_view id) noexcept;

// Every ID that the layer reports, but for those below.
std::vector<std::string_view> message_ids();
// Any call that the layer hooks reports these under its own name, such as VUID-vkQueueWaitIdle-queue-parameter.
bool is_id_of_dead_device_or_queue(std::string_view id);

inline constexpr std::string_view stall_ended_id = "SIGNALBOX-stall-ended";
inline constexpr std::string_view setting_id = "SIGNALBOX-setting";

inline bool is_stall(std::string_view id) {
    return id.starts_with("SIGNALBOX-stall-") && id != stall_ended_id;
}

// Such a message is about how the layer was set up. No place in the program is at fault.
inline bool is_about_set_up(std::string_view id) {
    return id == setting_id || id == "SIGNALBOX-output";
}

// An ID in any letter case, its number, or the last digits of a VUID. A rule's old name stands for its current one.
class IdEntry {
public:
    explicit IdEntry(std::string_view text);

    const std::string& text() const { return text_; }
    bool matches(std::string_view id) const noexcept;
    // False only if it is certain that no message of the layer's matches.
    bool can_match() const;

private:
    bool is_spelling_of(std::string_view id) const noexcept;

    std::string text_;
    std::optional<uint32_t> number_;
};

}  // namespace signalbox
