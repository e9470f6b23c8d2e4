// A finding is an ID at a place in the program. This knows one instance's places, and decides for each finding whether
// it gets out: by the suppressions, and by duplicate_message_limit.
//
// A stack is named only when it is first seen with an ID, so a flood costs one look-up each time. Naming may start a
// process, so callers hold no lock.
#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "os/stack.h"
#include "report/tally.h"
#include "settings/suppressions.h"

namespace signalbox {

// The emulation-only build takes no stacks, so there each ID has one place.
#ifdef SIGNALBOX_EMULATION_ONLY
inline constexpr bool has_places = false;
#else
inline constexpr bool has_places = true;
#endif

// Tells a finding from the others of one build. Two lines of a function are two places.
uint64_t place_key(std::string_view id, std::span<const Frame> stack);

// None for an empty stack.
std::vector<Frame> named_frames(Stack stack);

class Places {
public:
    // Findings at further places share one limit for each ID.
    static constexpr size_t most_places = 1024;

    enum class Verdict { drop, send, send_last_of_place, send_last_of_id };

    Places(uint32_t limit, std::vector<Suppression> suppressions, Tally tally);

    // Counts one finding.
    Verdict admit(std::string_view id, Stack stack);
    bool would_admit(std::string_view id, Stack stack);
    // Counts the end of a stall. False if the stall is suppressed, or the limit has been passed.
    bool admit_end(std::string_view id, Stack stack);

    uint32_t limit() const { return limit_; }

private:
    struct Place {
        std::atomic<uint64_t> count{0};
        std::atomic<uint64_t> ends{0};
        Tally::Slot* slot = nullptr;
        bool is_shared = false;  // By all the places past most_places.
    };

    // Null if the finding is suppressed.
    Place* find(std::string_view id, Stack stack);
    bool is_suppressed(std::string_view id, std::span<const Frame> frames) const;
    Place& place_for(std::string_view id, uint64_t key);

    const uint32_t limit_;  // Zero: none.
    const std::vector<Suppression> suppressions_;
    const Tally tally_;

    std::map<uint64_t, Place> places_ SIGNALBOX_GUARDED_BY(fork_safe_mutex());
    // By the stack and the message's number.
    std::map<std::pair<Stack, uint32_t>, Place*> seen_ SIGNALBOX_GUARDED_BY(fork_safe_mutex());
};

}  // namespace signalbox
