// A key for a text that is the same in every process, on every system and in every release.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "support/text.h"
#include "support/xxh32.h"

namespace signalbox {

inline uint64_t text_hash(std::string_view text) {
    return uint64_t{xxh32(text, 1)} << 32U | xxh32(text, 2);
}

// Sixteen hexadecimal digits.
inline std::string hash_digits(uint64_t hash) {
    std::string digits;
    append_escape(digits, "", static_cast<uint32_t>(hash >> 32U), 8);
    append_escape(digits, "", static_cast<uint32_t>(hash), 8);
    return digits;
}

}  // namespace signalbox
