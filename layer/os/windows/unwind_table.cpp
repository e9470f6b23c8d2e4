// Reads a frame rule from a module's table of functions. On x86-64 each function lists the steps of its prologue, last
// first, and undoing them leads to the caller. On the other processors every function keeps a frame pointer.
#include "os/stacks/system.h"

namespace signalbox::stacks {

#if defined(_M_X64) || defined(__x86_64__)
namespace {

// Windows's RUNTIME_FUNCTION and UNWIND_INFO.
struct TableEntry {
    uint32_t begin, end, information;
};
struct Information {
    uint8_t version_and_flags, prologue_size, slot_count, frame_register_and_offset;
};
struct Slot {
    uint8_t done_at, code_and_operand;
};

constexpr int frame_pointer = 5;

// Offsets count from the stack pointer as the prologue leaves it.
struct Prologue {
    // False if a step cannot be undone. Only those that end at or before `reached` have been made.
    bool undo(uintptr_t slots, const Information& information, uintptr_t reached, Memory& memory);

    int64_t size = 0;
    int64_t frame_pointer_saved_at = -1;
    int64_t frame_pointer_points_at = -1;
};

bool Prologue::undo(uintptr_t slots, const Information& information, uintptr_t reached, Memory& memory) {
    enum Code { push, allocate_large, allocate_small, set_frame, save, save_far, epilogue, save_xmm = 8, save_xmm_far };
    const int64_t frame_offset = 16 * (information.frame_register_and_offset >> 4);
    int64_t saves_from = size;
    for (size_t i = 0; i < information.slot_count; ++i) {
        Slot slot{};
        if (!memory.read(slots + i * sizeof slot, slot)) return false;
        const int code = slot.code_and_operand & 0xf;
        const int operand = slot.code_and_operand >> 4;
        const bool is_far = code == save_far || code == save_xmm_far || (code == allocate_large && operand != 0);
        const size_t more_slots = is_far ? 2 : (code == allocate_large || code == save || code == save_xmm ? 1 : 0);
        uint32_t number = 0;
        if (!memory.copy(slots + (i + 1) * sizeof slot,
                         {reinterpret_cast<std::byte*>(&number), more_slots * sizeof slot}))
            return false;
        i += more_slots;
        const int64_t bytes = is_far ? number : 8 * int64_t{number};
        if (code == epilogue || slot.done_at > reached) continue;

        if (code == push && operand == frame_pointer) frame_pointer_saved_at = size;
        if ((code == save || code == save_far) && operand == frame_pointer) frame_pointer_saved_at = saves_from + bytes;
        if (code == set_frame) {
            if ((information.frame_register_and_offset & 0xf) != frame_pointer) return false;
            saves_from = size;
            frame_pointer_points_at = size + frame_offset;
        }
        if (code > save_xmm_far) return false;
        size += code == push ? 8 : (code == allocate_small ? 8 * (operand + 1) : (code == allocate_large ? bytes : 0));
    }
    return true;
}

}  // namespace

Function read_unwind_table(const Module& module, uintptr_t address, Memory& memory) noexcept {
    const uintptr_t offset = address - module.begin;
    TableEntry entry{};
    size_t low = 0;
    for (size_t high = module.unwind_table_size / sizeof entry; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (!memory.read(module.unwind_table + middle * sizeof entry, entry)) return {0, {FrameRule::unreadable}};
        if (offset - entry.begin < entry.end - entry.begin) break;
        offset < entry.begin ? high = middle : low = middle + 1;
    }
    // A function with no entry calls nothing, and leaves the stack alone.
    if (offset - entry.begin >= entry.end - entry.begin) return {0, make_rule(FrameRule::from_stack_pointer, 8, -8, 0)};

    // The parts of a function that has been split are chained to its first part.
    constexpr uint8_t is_chained = 4 << 3;
    constexpr int longest_chain = 32;
    Prologue prologue;
    // A return address is given as one byte less, and a call comes after the steps that it needs.
    uintptr_t reached = offset - entry.begin;
    for (int links = 0;; ++links, reached = UINTPTR_MAX) {
        Information information{};
        const uintptr_t slots = module.begin + entry.information + sizeof information;
        if (links == longest_chain || !memory.read(module.begin + entry.information, information) ||
            !prologue.undo(slots, information, reached, memory)) {
            return {module.begin + entry.begin};
        }
        if ((information.version_and_flags & is_chained) == 0) break;
        if (!memory.read(slots + (information.slot_count + 1U) / 2 * 2 * sizeof(Slot), entry)) return {};
    }
    const int64_t base = prologue.size + 8;
    const int64_t saved = prologue.frame_pointer_saved_at < 0 ? 0 : prologue.frame_pointer_saved_at - base;
    return {module.begin + entry.begin,
            prologue.frame_pointer_points_at < 0
                ? make_rule(FrameRule::from_stack_pointer, base, -8, saved)
                : make_rule(FrameRule::from_frame_pointer, base - prologue.frame_pointer_points_at, -8, saved)};
}
#else
Function read_unwind_table(const Module& /*module*/, uintptr_t /*address*/, Memory& /*memory*/) noexcept {
    return {0, frame_record_rule};
}
#endif

}  // namespace signalbox::stacks
