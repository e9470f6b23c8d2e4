// How to get from a function's frame to its caller's, at one code address.
#pragma once

#include <cstdint>

namespace signalbox::stacks {

// All is measured from the frame's base: the value that the stack pointer had in the caller, which DWARF calls the CFA.
struct FrameRule {
    enum Kind {
        unreadable,          // The module's tables could not be read this time.
        unknown,             // Nothing says how to go on.
        outermost,           // The thread began here.
        from_stack_pointer,  // The base is that register plus the offset.
        from_frame_pointer,
        stored_in_frame,  // The base is stored at the frame pointer plus the offset, as when a stack is realigned.
        frame_record,     // No table covers the code, so the frame pointer is tried.
    };
    static constexpr int16_t unchanged = 0;
    static constexpr int16_t lost = INT16_MIN;

    int32_t kind : 8 = unknown;
    int32_t base_offset : 24 = 0;
    int16_t return_address_at = 0;  // In words from the base.
    int16_t frame_pointer_at = unchanged;
};

// The offsets are in bytes, and zero for a frame pointer that has not been saved. Unknown if they do not fit.
constexpr FrameRule make_rule(FrameRule::Kind kind, int64_t base, int64_t return_address, int64_t frame_pointer) {
    constexpr int64_t word = sizeof(void*);
    const auto fits = [](int64_t value, int bits) { return value > -(1 << (bits - 1)) && value < 1 << (bits - 1); };
    if (!fits(base, 24) || !fits(return_address / word, 16) || !fits(frame_pointer / word, 16)) return {};
    return {kind, static_cast<int32_t>(base), static_cast<int16_t>(return_address / word),
            static_cast<int16_t>(frame_pointer / word)};
}

// A function that keeps a frame pointer points it at the caller's, which is followed by the return address.
inline constexpr FrameRule frame_record_rule{FrameRule::frame_record, 2 * int32_t{sizeof(void*)}, -1, -2};

}  // namespace signalbox::stacks
