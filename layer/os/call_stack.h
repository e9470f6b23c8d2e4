// The stacks of other threads, and the names of frames.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "os/compiler.h"
#include "os/stack.h"

namespace signalbox {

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

// The stack of another thread, which has to stay where it is meanwhile. The thread is neither stopped nor signalled,
// since either would end a poll() or a sleep of its own with EINTR.
Stack stack_from(const StackTop& top) noexcept;

// A function that is on a stack. One that was inlined is a frame of its own.
struct Frame {
    std::string module;    // The path of the executable or library; empty if none holds the code.
    uint64_t offset = 0;   // From the start of that.
    std::string function;  // This and the file are empty where they are not known.
    std::string file;
    uint32_t line = 0;
};

// For each stack, the application's frames, innermost first: those of the driver, the layer, the standard library and
// the start of the thread are left out. The texts are not yet safe for a log.
//
// An address that has not been named before needs the helper process, for seconds at worst. So hold no lock, and name
// only what will be shown or saved.
std::vector<std::vector<Frame>> name_frames(std::span<const Stack> stacks);

// "function at file:line", on one line. Without debug information, the place is a module and an offset.
std::string describe_frame(const Frame& frame);

// The lines of each stack as a report lists them.
std::vector<std::vector<std::string>> symbolise(std::span<const Stack> stacks);

}  // namespace signalbox
