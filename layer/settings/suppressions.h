// The suppressions file: findings to mute, each by an ID and by what is in its stack. docs/formats.md has the grammar.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "os/call_stack.h"
#include "settings/message_ids.h"
#include "settings/settings.h"

namespace signalbox {

inline constexpr std::string_view suppressions_header = "# signalbox-suppressions 1";
// Room for some ten thousand entries with long names.
inline constexpr size_t largest_suppressions_file = size_t{4} << 20U;

struct Suppression {
    IdEntry id;                         // Or "*".
    std::vector<std::string> patterns;  // Each for a frame further out than the one before.
    size_t line = 0;

    bool matches(std::string_view finding_id, std::span<const Frame> stack) const;
    // As a line of the file.
    std::string text() const;
    uint64_t key() const;
};

struct Suppressions {
    std::vector<Suppression> entries;
    std::vector<std::string> problems;  // Each names the file, and the line if it is about one.
    std::string text;                   // The whole file, as UTF-8.
};

// A bad line leaves the others in force. `bytes` may be in any encoding; `path` is for the problems.
Suppressions parse_suppressions(std::string_view bytes, std::string_view path);
// None for an empty path.
Suppressions read_suppressions(const std::string& path);

// An entry that mutes this ID below these frames, and still does when their lines have moved.
Suppression suppression_for(std::string_view id, std::span<const Frame> frames);

// A warning for each entry of message_id_filter that can match no message, and for each problem of the suppressions.
std::vector<std::string> muting_problems(const Settings& settings, const std::vector<std::string>& of_suppressions);

}  // namespace signalbox
