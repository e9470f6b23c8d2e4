// What each system supplies for taking stacks. None of it takes a lock or uses the heap, unless it says so.
#pragma once

#include <functional>
#include <string>

#include "os/call_stack.h"
#include "os/module.h"
#include "os/stacks/frame_rule.h"
#include "os/stacks/memory.h"

namespace signalbox::stacks {

// Runs `walk` on the calling thread's registers, while the frame that they belong to is still there.
void with_own_stack_top(void (*walk)(const StackTop& top, void* argument), void* argument) noexcept;
// From `stack_pointer` up to the result, the calling thread's stack is sure to be readable.
uintptr_t readable_stack_end(uintptr_t stack_pointer) noexcept;

// False if no module holds the address.
bool discover_module(uintptr_t address, Memory& memory, ModuleImage& module) noexcept;
// Whether the headers of some module are still where this one began. Quick enough for each walk.
bool has_headers_in_place(const Module& module) noexcept;

struct Function {
    uintptr_t start = 0;  // Zero if it is not known.
    FrameRule rule;
};
Function read_unwind_table(const Module& module, uintptr_t address, Memory& memory) noexcept;

// Each exported function, with its address and its size or zero. It uses the heap.
using ExportVisitor = std::function<void(std::string_view name, uintptr_t address, uintptr_t size)>;
void visit_exports(const Module& module, const ExportVisitor& visit);

// The C library, or Windows's own.
bool is_system_library(const Module& module) noexcept;
// If so, the exports of those say enough, and their debug information, which is slow to load, is left alone.
extern const bool system_exports_have_sizes;

// A stack's line in a report. `depth` counts from the innermost frame.
std::string listed_frame(const Frame& frame, size_t depth);
// For that: symbols and paths come from the user's files, so they must not be able to forge lines in a log.
std::string on_one_line(std::string_view text);

}  // namespace signalbox::stacks
