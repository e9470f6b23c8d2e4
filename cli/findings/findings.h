// The distinct findings of a run or of a log: each ID at each place once, however often it was drawn.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "os/call_stack.h"

namespace signalbox::cli {

// Its texts are as the log has them, and not yet safe to show.
struct LoggedFinding {
    enum class Kind { error, stall, warning, information };

    std::string id;
    Kind kind = Kind::error;
    std::string text;  // Of the first one, as is the stack.
    std::vector<Frame> stack;
    std::string place;
    std::string fingerprint;
    uint64_t count = 0;
    uint64_t ended = 0;             // How many of them are stalls that are known to have ended.
    bool is_hang = false;           // One of them is known never to have ended.
    std::set<std::string> sources;  // The programs and tests that drew it.

    // "draw at scene.cpp:12"; empty without a stack.
    std::string where() const;
    // Its ID, and where it is. This and the following are safe to show.
    std::string title() const;
    // Its text, its stack and its sources.
    std::vector<std::string> details() const;
};

class Findings {
public:
    // One line of a JSON log. Throws BadInput.
    void add_record(std::string_view line);
    // What the layer has counted, which goes on past the duplicate limit.
    void take_count(const std::string& place, uint64_t count, uint64_t ended);

    // The worst kind first, and each kind in the order in which its findings came.
    std::vector<LoggedFinding> list() const;
    const LoggedFinding* find(const std::string& place) const;
    uint64_t total(LoggedFinding::Kind kind) const;
    // "2 errors, 0 stalls, 1 warning in 2 processes"
    std::string totals(bool with_stalls = true) const;
    bool empty() const { return findings_.empty(); }

private:
    std::vector<LoggedFinding> findings_;
    std::map<std::string, size_t> by_place_;
    std::set<uint64_t> processes_;
};

// As one line for a shell, which is safe to show, and cut if it is long.
std::string command_text(std::span<const std::string> words);

}  // namespace signalbox::cli
