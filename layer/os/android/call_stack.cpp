// A device has no debug information, so frames are given as ndk-stack reads them on the developer's machine.
#include "os/call_stack.h"

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <cstring>

#include "os/posix/modules.h"
#include "os/reader/frames.h"
#include "support/concat.h"

namespace signalbox {
namespace {

// What a function that keeps a frame pointer begins by pushing, on each of Android's processors.
struct FrameRecord {
    uintptr_t outer_frame;
    uintptr_t return_address;
};

uintptr_t without_signature(uintptr_t return_address) {
#ifdef __aarch64__
    register uintptr_t link __asm__("x30") = return_address;
    __asm__("hint 7" : "+r"(link));  // XPACLRI, which processors without pointer authentication skip.
    return link;
#else
    return return_address;
#endif
}

// Code without frame pointers has anything in that register, so the walk ends at the first record that makes no sense.
CallStack follow_frame_pointers(const StackImage& image) {
    if (!image.top.code) return {};
    CallStack stack{{const_cast<void*>(image.top.code)}, 1};
    const auto base = reinterpret_cast<uintptr_t>(image.top.stack);
    for (auto frame = reinterpret_cast<uintptr_t>(image.top.frame); stack.size < stack.frames.size();) {
        FrameRecord record{};
        if (image.bytes.size() < sizeof record || frame - base > image.bytes.size() - sizeof record) break;
        std::memcpy(&record, &image.bytes[frame - base], sizeof record);
        // One byte back is inside the call.
        void* caller = reinterpret_cast<void*>(without_signature(record.return_address) - 1);
        if (!module_of(caller).dli_fbase) break;
        stack.frames[stack.size++] = caller;
        if (record.outer_frame <= frame) break;
        frame = record.outer_frame;
    }
    return stack;
}

// "#00 pc 0000000000001f2e  /data/app/.../libgame.so (draw+22)", as in a crash dump.
std::string crash_dump_line(size_t number, const void* address) {
    const Dl_info module = module_of(address);
    const auto distance_from = [&](const void* start) {
        return reinterpret_cast<uintptr_t>(address) - reinterpret_cast<uintptr_t>(start);
    };
    std::array<char, 48> start{};
    std::snprintf(start.data(), start.size(), "#%02zu pc %0*" PRIxPTR "  ", number, int{2 * sizeof address},
                  distance_from(module.dli_fbase));
    std::string line = concat(start.data(), module.dli_fbase ? module_path(address) : "<unknown>");
    if (module.dli_sname) line += concat(" (", module.dli_sname, "+", distance_from(module.dli_saddr), ")");
    return on_one_line(line);
}

}  // namespace

std::vector<CallStack> unwind(std::span<const StackImage> images) {
    std::vector<CallStack> stacks(images.size());
    std::ranges::transform(images, stacks.begin(), follow_frame_pointers);
    return stacks;
}

// The executable is the system's, and the program is in libraries: any that are not the system's or layers.
bool is_in_executable(const void* address) noexcept {
    const char* path = module_of(address).dli_fname;
    const auto holds = [&](std::string_view folder) { return std::string_view(path).starts_with(folder); };
    return path && !holds("/system/") && !holds("/vendor/") && !holds("/apex/") && !is_in(address, "libVkLayer");
}

std::string symbolise_address(const void* address) {
    return on_one_line(module_and_offset(address));
}

std::vector<std::vector<std::string>> symbolise(std::span<const Stack> stacks) {
    std::vector<std::vector<std::string>> symbolised;
    for (const Stack stack : stacks) {
        std::vector<std::string>& lines = symbolised.emplace_back();
        for (const void* address : caller_frames(stack)) lines.push_back(crash_dump_line(lines.size(), address));
    }
    return symbolised;
}

}  // namespace signalbox
