// Decides which messages get out: message_id_filter and duplicate_message_limit.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "settings/settings.h"

namespace signalbox {

// The same number as the Khronos validation layer gives to this ID.
uint32_t message_number(std::string_view id) noexcept;

class MessageFilter {
public:
    enum class Verdict { drop, send, send_last };

    explicit MessageFilter(const Settings& settings);

    // Counts one message against its ID's limit.
    Verdict admit(std::string_view id);
    bool would_admit(std::string_view id) const noexcept;

    uint32_t limit() const { return limit_; }

private:
    bool is_muted(std::string_view id) const noexcept;
    bool is_listed(std::string_view id) const noexcept;

    std::vector<std::string> muted_ids_;
    std::vector<uint32_t> muted_numbers_;                  // Message numbers, and last five digits.
    uint32_t limit_;                                       // Zero: none.
    std::map<std::string, uint32_t, std::less<>> counts_;  // Under fork_safe_mutex().
};

}  // namespace signalbox
