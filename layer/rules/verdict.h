// What the rules found in one call. Findings are delivered later, when no lock is held.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "model/describe.h"
#include "os/compiler.h"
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
    SIGNALBOX_COLD void error(std::string_view id, std::string_view text, std::vector<ObjectRef> objects = {});
    SIGNALBOX_COLD void warning(std::string_view id, std::string_view text, std::vector<ObjectRef> objects = {});
    // The call could crash the driver, and is not passed down. Returns false, for checks that answer "usable?".
    SIGNALBOX_COLD bool refuse(std::string_view id, std::string_view text, std::vector<ObjectRef> objects = {});

    // For composing the next finding. Each describes something, and notes it so that its origin can be shown.
    std::string history(const Operation& operation);
    std::string name(const ObjectRef& object);
    std::string name(const Object& object) { return name(reference(object)); }
    // The same, and the object is attached to the message.
    std::string attach(const Object& object);
    // `heading` says what an earlier call did. There is a stack only with the backtraces setting.
    void mention(std::string heading, Stack stack);

    const char* call() const { return call_; }
    size_t count() const { return notes_ ? notes_->findings.size() : 0; }
    bool clean() const { return count() == 0 && !refused_; }
    bool refused() const { return refused_; }
    std::vector<Finding> take_findings() {
        return notes_ ? std::exchange(notes_->findings, {}) : std::vector<Finding>();
    }

private:
    struct Notes {
        std::vector<Finding> findings;
        Finding next;
    };
    // Out of line, so that a verdict with nothing in it costs a call next to nothing.
    struct DeleteNotes {
        SIGNALBOX_COLD void operator()(Notes* notes) const noexcept;
    };

    Notes& notes();
    void add(Severity severity, std::string_view id, std::string_view text, std::vector<ObjectRef> objects);

    const char* call_;
    std::unique_ptr<Notes, DeleteNotes> notes_;
    bool refused_ = false;
};

// The object, and the queue if the operation has one.
std::vector<ObjectRef> objects_of(const Object& object, const Operation& operation);

}  // namespace signalbox::rules
