// What the rules found in one call. Findings are delivered later, when no lock is held.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "model/describe.h"
#include "report/finding.h"
#include "support/concat.h"

namespace signalbox::rules {

// A parameter's path, such as {"pSubmits[{}].pWaitSemaphores[{}]", 0, 2}. It is spelled out only for a message.
struct Path {
    Path(const char* path_pattern, size_t first_index = 0, size_t second_index = 0)  // Implicit: a name is a path.
        : pattern(path_pattern),
          first(static_cast<uint32_t>(first_index)),
          second(static_cast<uint32_t>(second_index)) {}

    std::string text() const;

    const char* pattern;
    uint32_t first;  // Vulkan's counts have 32 bits, and so the whole fits two registers.
    uint32_t second;
};

inline void append_piece(std::string& text, const Path& path) {
    text += path.text();
}

class Verdict {
public:
    explicit Verdict(const char* call) : call_(call) {}

    // The call goes on.
    [[gnu::cold]] void error(std::string_view id, std::string_view text, std::vector<ObjectRef> objects = {});
    [[gnu::cold]] void warning(std::string_view id, std::string_view text, std::vector<ObjectRef> objects = {});
    // The call could crash the driver, and is not passed down. Returns false, for checks that answer "usable?".
    [[gnu::cold]] bool refuse(std::string_view id, std::string_view text, std::vector<ObjectRef> objects = {});

    bool clean() const { return findings_.empty() && !refused_; }
    bool refused() const { return refused_; }
    std::vector<Finding> take_findings() { return std::exchange(findings_, {}); }

private:
    void add(Severity severity, std::string_view id, std::string_view text, std::vector<ObjectRef> objects);

    const char* call_;
    std::vector<Finding> findings_;
    bool refused_ = false;
};

// The semaphore or fence, and the queue if the operation has one.
std::vector<ObjectRef> objects_of(const Object& object, const Operation& operation);

}  // namespace signalbox::rules
