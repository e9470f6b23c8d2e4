// One end of a named pipe, on which no call waits past its deadline.
#pragma once

#include <string>
#include <string_view>

#include "os/windows/win32.h"
#include "support/deadline.h"

namespace signalbox {

// Where the layer in that process answers `signalbox inspect`.
std::wstring enquiry_pipe_name(uint32_t pid);

class Pipe {
public:
    // For this user on this machine alone. Fails if the name is taken.
    static Pipe create(const std::wstring& name);

    // `end` is open for overlapped calls.
    explicit Pipe(Handle end) : end_(std::move(end)) {}

    explicit operator bool() const { return end_ && done_; }
    HANDLE get() const { return end_.get(); }
    // Calls give up once this object is signalled.
    void end_calls_on(HANDLE object) { interrupt_ = object; }

    bool accept(const Deadline& deadline);
    // Appends until the other side hangs up, or there are `enough` bytes. False if the time runs out.
    bool receive(std::string& bytes, size_t enough, const Deadline& deadline);
    bool send(std::string_view bytes, const Deadline& deadline);

private:
    // Returns the error with which the call has ended. `started` is what it returned.
    DWORD finish(BOOL started, OVERLAPPED& call, const Deadline& deadline, DWORD& count);
    OVERLAPPED new_call() const;

    Handle end_;
    Handle done_{CreateEventW(nullptr, TRUE, FALSE, nullptr)};
    HANDLE interrupt_ = nullptr;
};

}  // namespace signalbox
