// Call stacks: cheap to capture, symbolised only for a report.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace signalbox {

struct CallStack {
    std::array<void*, 48> frames;
    uint32_t size = 0;
};

// Where the application made the calling thread's latest blocking call. It stands in for a stack that cannot be
// walked back through a driver with no unwind tables.
[[gnu::tls_model("initial-exec")]] inline constinit thread_local void* blocking_call_site = nullptr;

// Replaces a stack that does not reach `call_site` with that one frame.
void make_stack_reach(CallStack& stack, void* call_site) noexcept;

// Allocates nothing.
void capture_call_stack(CallStack& stack) noexcept;

// Captures another thread's stack by interrupting it with SIGURG, which programs ignore by default and debuggers
// pass through. One capture runs at a time in the process.
class RemoteCapture {
public:
    // Does nothing if the application has a handler for that signal, or if another capture is running.
    explicit RemoteCapture(uint32_t thread_id) noexcept;
    RemoteCapture(const RemoteCapture&) = delete;
    RemoteCapture& operator=(const RemoteCapture&) = delete;
    ~RemoteCapture();

    // Empty if the thread does not answer soon, as when it blocks the signal.
    CallStack collect() noexcept;

private:
    bool started_ = false;
};

// The file of the executable or library that holds an address; empty if none does.
std::string module_path(const void* address);
bool is_in_executable(const void* address) noexcept;

// Symbolising starts a process and waits for it, for seconds at worst. So hold no lock, and do it only for a message
// that will be sent. Without debug information, the place is a module and an offset.

// "function at file:line". For a call, give an address inside it: one less than the return address.
std::string symbolise_address(const void* address);

// For each stack, one line a frame, innermost first, beginning with the caller of the layer.
std::vector<std::vector<std::string>> symbolise(const std::vector<const CallStack*>& stacks);

}  // namespace signalbox
