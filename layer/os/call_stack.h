// Call stacks: cheap to capture, symbolised only for a report.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "os/compiler.h"
#include "os/stack.h"

namespace signalbox {

struct CallStack {
    std::array<void*, 48> frames;
    uint32_t size = 0;
};

// The registers from which a stack can be walked.
struct StackTop {
    const void* code = nullptr;
    const void* stack = nullptr;
    const void* frame = nullptr;  // Null where it is not known.
};

#ifdef _WIN32
// Here a thread can be stopped and read without its noticing, so nothing needs noting.
inline void note_call_site() noexcept {}
inline StackTop take_call_site() noexcept {
    return {};
}
#else
// Where the application made the calling thread's latest call that can block. A walk from there needs nothing of the
// thread, nor of a driver that may have no unwind tables.
SIGNALBOX_THREAD_LOCAL StackTop blocking_call_site;

// For the hook itself, into which it is inlined.
[[gnu::always_inline]] inline void note_call_site() noexcept {
    // One byte back is inside the call.
    blocking_call_site = {static_cast<const char*>(__builtin_return_address(0)) - 1, __builtin_dwarf_cfa(),
                          *static_cast<void* const*>(__builtin_frame_address(0))};
}

inline StackTop take_call_site() noexcept {
    return std::exchange(blocking_call_site, {});
}
#endif

// Allocates nothing.
void capture_call_stack(CallStack& stack) noexcept;

inline constexpr size_t deepest_stack_image = size_t{256} << 10;

// A copy of another thread's stack. On Linux the thread is neither stopped nor signalled, since either would end a
// poll() or a sleep of its own with EINTR; so it has to be one that stays where it is meanwhile.
struct StackImage {
    StackTop top;
    std::vector<std::byte> bytes;
};
StackImage copy_stack(const StackTop& top);

// One for each image. It starts a process, as symbolising does; if that fails, each stack is its innermost frame.
std::vector<CallStack> unwind(std::span<const StackImage> images);

// The file of the executable or library that holds an address; empty if none does.
std::string module_path(const void* address);
bool is_in_executable(const void* address) noexcept;

// Symbolising starts a process and waits for it, for seconds at worst. So hold no lock, and do it only for a message
// that will be sent. Without debug information, the place is a module and an offset.

// "function at file:line". For a call, give an address inside it: one less than the return address.
std::string symbolise_address(const void* address);

// For each stack, one line a frame, innermost first, beginning with the caller of the layer.
std::vector<std::vector<std::string>> symbolise(std::span<const Stack> stacks);

// A function that is on a stack. One that was inlined is a frame of its own.
struct Frame {
    std::string module;    // The path of the executable or library; empty if none holds the code.
    uint64_t offset = 0;   // From the start of that.
    std::string function;  // This and the file are empty where they are not known.
    std::string file;
    uint32_t line = 0;
};

// The same frames as symbolise() gives, in their parts and not made safe for a log.
std::vector<std::vector<Frame>> name_frames(std::span<const Stack> stacks);
// "function at file:line", on one line.
std::string describe_frame(const Frame& frame);

}  // namespace signalbox
