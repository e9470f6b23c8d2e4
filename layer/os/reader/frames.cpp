// What can be done with a stack without the reader. Android, which has none, builds this too.
#include "os/reader/frames.h"

#include "os/callers.h"
#include "os/memory_probe.h"
#include "os/paths.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox {
namespace {

// Skips the driver's frames and the layer's: the reader wants their own code first.
uint32_t first_caller_frame(const CallStack& stack) {
    const void* layer = module_start(reinterpret_cast<const void*>(&first_caller_frame));
    uint32_t first = 0;
    for (uint32_t i = 0; i < stack.size; ++i) {
        if (module_start(stack.frames[i]) == layer) first = i + 1;
    }
    if (first == stack.size) first = 0;
    // Of a thread that sleeps in a system library, the function that it called is enough.
    while (first + 1 < stack.size && is_in_system_library(stack.frames[first]) &&
           is_in_system_library(stack.frames[first + 1]))
        ++first;
    return first;
}

}  // namespace

void capture_call_stack(CallStack& stack) noexcept {
    stack.size = static_cast<uint32_t>(capture_frames(stack.frames));
}

StackImage copy_stack(const StackTop& top) {
    StackImage image{top, std::vector<std::byte>(top.stack ? deepest_stack_image : 0)};
    image.bytes.resize(copy_readable(image.bytes, top.stack));
    return image;
}

std::span<const void* const> caller_frames(Stack kept) {
    CallStack stack;
    for (const void* frame : kept.frames()) stack.frames[stack.size++] = const_cast<void*>(frame);
    const uint32_t first = first_caller_frame(stack);
    return kept.frames().subspan(first, end_of_caller_frames(stack, first) - first);
}

std::string module_and_offset(const void* address) {
    const std::string path = module_path(address);
    const uintptr_t offset = reinterpret_cast<uintptr_t>(address) - reinterpret_cast<uintptr_t>(module_start(address));
    return concat(path.empty() ? "?" : file_name_of(path), "+", hex(offset));
}

std::string on_one_line(std::string_view text) {
    const std::string safe = signalbox::quoted(text);
    return safe.substr(1, safe.rfind('"') - 1);
}

}  // namespace signalbox
