// Reads a frame rule from a module's .eh_frame section, by the sorted index in its .eh_frame_hdr.
//
// A function's entry there is a small program. Running it up to an address tells where the registers are saved. Only
// the frame's base, the return address and the frame pointer are followed.
#include <array>

#include "os/stacks/system.h"

namespace signalbox::stacks {
namespace {

// DWARF's numbers.
#if defined(__x86_64__)
constexpr uint64_t frame_register = 6, stack_register = 7;
#elif defined(__i386__)
constexpr uint64_t frame_register = 5, stack_register = 4;
#elif defined(__aarch64__)
constexpr uint64_t frame_register = 29, stack_register = 31;
#else
constexpr uint64_t frame_register = UINT64_MAX, stack_register = UINT64_MAX;
#endif

// After a failed read it gives zeros.
class Cursor {
public:
    Cursor(Memory& memory, uintptr_t address) : at(address), memory_(memory) {}

    template <class Value>
    Value take() {
        Value value{};
        if (has_failed || !memory_.read(at, value)) return has_failed = true, Value{};
        at += sizeof value;
        return value;
    }
    uint64_t unsigned_number() { return number(false); }
    int64_t signed_number() { return static_cast<int64_t>(number(true)); }
    // The low half of an encoding gives the size. What the value is relative to does not matter here.
    uint64_t encoded(uint8_t encoding) {
        switch (encoding & 0x07) {
            case 0:
                return take<uintptr_t>();
            case 1:
                return unsigned_number();
            case 2:
                return take<uint16_t>();
            case 3:
                return take<uint32_t>();
            default:
                return take<uint64_t>();
        }
    }
    void skip_block() {
        const uint64_t size = unsigned_number();
        at += size;
    }

    uintptr_t at;
    bool has_failed = false;

private:
    // LEB128.
    uint64_t number(bool is_signed) {
        uint64_t value = 0;
        for (unsigned shift = 0; shift < 64;) {
            const auto byte = take<uint8_t>();
            value |= uint64_t{byte & 0x7fU} << shift;
            shift += 7;
            if ((byte & 0x80) != 0) continue;
            return is_signed && (byte & 0x40) != 0 && shift < 64 ? value | UINT64_MAX << shift : value;
        }
        return value;
    }

    Memory& memory_;
};

// What several functions' entries share: DWARF's CIE.
struct Common {
    uint64_t code_factor = 0;
    int64_t data_factor = 0;
    uint64_t return_register = 0;
    uint8_t address_encoding = 0;
    bool has_augmentation = false;
    bool is_for_signals = false;
    uintptr_t end = 0;
};

// Leaves the cursor at its instructions.
Common read_common(Cursor& cursor) {
    Common common;
    const auto length = cursor.take<uint32_t>();
    common.end = cursor.at + length;
    cursor.take<uint32_t>();
    const auto version = cursor.take<uint8_t>();
    std::array<char, 8> letters{};
    for (char& letter : letters) {
        if ((letter = cursor.take<char>()) == 0) break;
    }
    common.code_factor = cursor.unsigned_number();
    common.data_factor = cursor.signed_number();
    common.return_register = version == 1 ? cursor.take<uint8_t>() : cursor.unsigned_number();
    common.has_augmentation = letters[0] == 'z';
    if (!common.has_augmentation) return common;
    const uint64_t size = cursor.unsigned_number();
    const uintptr_t instructions = cursor.at + size;
    for (const char letter : letters) {
        if (letter == 'R') common.address_encoding = cursor.take<uint8_t>();
        if (letter == 'L') cursor.take<uint8_t>();
        if (letter == 'P') cursor.encoded(cursor.take<uint8_t>());
        common.is_for_signals |= letter == 'S';
    }
    cursor.at = instructions;
    return common;
}

struct Saved {
    enum class Where : uint8_t { in_its_register, on_stack, nowhere, by_expression, elsewhere };

    Where where = Where::in_its_register;
    int32_t offset = 0;
};

struct Row {
    uint64_t base_register = 0;
    int32_t base_offset = 0;
    bool base_is_stored = false;
    Saved return_address;
    Saved frame_pointer;
};

class Interpreter {
public:
    Interpreter(const Common& common, uintptr_t start, uintptr_t target)
        : common_(common), location_(start), target_(target) {}

    // False if it meets something that it cannot follow.
    bool run(Cursor& code, uintptr_t end) {
        while (code.at < end && location_ <= target_) {
            if (!execute(code) || code.has_failed) return false;
        }
        return true;
    }
    void keep_as_initial() { initial_ = row_; }
    FrameRule rule() const;

private:
    using Where = Saved::Where;

    bool execute(Cursor& code);
    void read_base_expression(Cursor& code);

    void save(uint64_t number, Where where, int64_t factored_offset = 0) {
        const Saved saved{where, scaled(factored_offset)};
        if (number == common_.return_register) row_.return_address = saved;
        if (number == frame_register) row_.frame_pointer = saved;
    }
    void restore(uint64_t number) {
        if (number == common_.return_register) row_.return_address = initial_.return_address;
        if (number == frame_register) row_.frame_pointer = initial_.frame_pointer;
    }
    void advance(uint64_t delta) { location_ += delta * common_.code_factor; }
    void set_base_register(uint64_t number) {
        row_.base_register = number;
        row_.base_is_stored = false;
    }
    // Without a sign, so that a damaged table cannot overflow.
    int32_t scaled(int64_t factored) const {
        return static_cast<int32_t>(static_cast<uint64_t>(factored) * static_cast<uint64_t>(common_.data_factor));
    }

    const Common& common_;
    uintptr_t location_;
    uintptr_t target_;
    Row row_;
    Row initial_;
    std::array<Row, 4> remembered_;
    size_t remembered_count_ = 0;
};

// GCC uses one expression, for a function that realigns its stack: the word at an offset from the frame pointer.
void Interpreter::read_base_expression(Cursor& code) {
    constexpr uint8_t from_register_0 = 0x70;
    constexpr uint8_t dereference = 0x06;
    const uint64_t size = code.unsigned_number();
    const uintptr_t end = code.at + size;
    const bool uses_frame_pointer = code.take<uint8_t>() == from_register_0 + frame_register;
    row_.base_offset = static_cast<int32_t>(code.signed_number());
    row_.base_is_stored = uses_frame_pointer && code.take<uint8_t>() == dereference && code.at == end;
    row_.base_register = row_.base_is_stored ? frame_register : UINT32_MAX;
    code.at = end;
}

bool Interpreter::execute(Cursor& code) {
    // DWARF's DW_CFA_ codes. The first three carry an operand in their low bits.
    enum Code : uint8_t {
        advance_loc = 0x40,
        offset = 0x80,
        restore_register = 0xc0,
        nop = 0,
        advance_loc1 = 2,
        advance_loc2,
        advance_loc4,
        offset_extended,
        restore_extended,
        undefined,
        same_value,
        in_register,
        remember_state,
        restore_state,
        def_cfa,
        def_cfa_register,
        def_cfa_offset,
        def_cfa_expression,
        expression,
        offset_extended_sf,
        def_cfa_sf,
        def_cfa_offset_sf,
        val_offset,
        val_offset_sf,
        val_expression,
        negate_ra_state = 0x2d,
        args_size,
    };
    const auto byte = code.take<uint8_t>();
    const uint8_t operand = byte & 0x3f;
    const uint8_t instruction = byte == operand ? byte : byte - operand;
    // The instructions whose first operand is a register.
    constexpr uint32_t with_register = 1 << offset_extended | 1 << restore_extended | 1 << undefined | 1 << same_value |
                                       1 << in_register | 1 << def_cfa | 1 << def_cfa_register | 1 << expression |
                                       1 << offset_extended_sf | 1 << def_cfa_sf | 1 << val_offset |
                                       1 << val_offset_sf | 1 << val_expression;
    const uint64_t number = byte < 32 && (with_register >> byte & 1) != 0 ? code.unsigned_number() : operand;
    switch (instruction) {
        case nop:
        case negate_ra_state:
            break;
        case args_size:
            code.unsigned_number();
            break;
        case advance_loc:
            advance(operand);
            break;
        case advance_loc1:
        case advance_loc2:
        case advance_loc4:
            advance(instruction == advance_loc1 ? code.take<uint8_t>() : code.encoded(instruction - 1));
            break;
        case offset:
        case offset_extended:
            save(number, Where::on_stack, static_cast<int64_t>(code.unsigned_number()));
            break;
        case offset_extended_sf:
            save(number, Where::on_stack, code.signed_number());
            break;
        case restore_register:
        case restore_extended:
            restore(number);
            break;
        case undefined:
        case same_value:
            save(number, instruction == undefined ? Where::nowhere : Where::in_its_register);
            break;
        case in_register:
        case val_offset:
        case val_offset_sf:
            code.unsigned_number();
            save(number, Where::elsewhere);
            break;
        case expression:
        case val_expression:
            code.skip_block();
            save(number, instruction == expression ? Where::by_expression : Where::elsewhere);
            break;
        case remember_state:
            if (remembered_count_ == remembered_.size()) return false;
            remembered_[remembered_count_++] = row_;
            break;
        case restore_state:
            if (remembered_count_ == 0) return false;
            row_ = remembered_[--remembered_count_];
            break;
        case def_cfa_register:
            set_base_register(number);
            break;
        case def_cfa:
            set_base_register(number);
            [[fallthrough]];
        case def_cfa_offset:
            row_.base_offset = static_cast<int32_t>(code.unsigned_number());
            break;
        case def_cfa_sf:
            set_base_register(number);
            [[fallthrough]];
        case def_cfa_offset_sf:
            row_.base_offset = scaled(code.signed_number());
            break;
        case def_cfa_expression:
            read_base_expression(code);
            break;
        default:
            return false;
    }
    return true;
}

FrameRule Interpreter::rule() const {
    const auto& [base_register, base_offset, base_is_stored, return_address, frame_pointer] = row_;
    if (return_address.where == Where::nowhere) return {FrameRule::outermost};
    // A function that calls nothing may keep it in a register. Its caller is then missed, and the rest is found.
    if (return_address.where != Where::on_stack) return frame_record_rule;
    // That expression goes with a frame pointer that points at the caller's.
    if (base_is_stored) return make_rule(FrameRule::stored_in_frame, base_offset, return_address.offset, sizeof(void*));
    if (base_register != stack_register && base_register != frame_register) return {};
    FrameRule rule =
        make_rule(base_register == stack_register ? FrameRule::from_stack_pointer : FrameRule::from_frame_pointer,
                  base_offset, return_address.offset, frame_pointer.offset);
    if (frame_pointer.where > Where::on_stack) rule.frame_pointer_at = FrameRule::lost;
    return rule;
}

struct IndexEntry {
    int32_t start;  // Both are relative to the index's header.
    int32_t description;
};

// The last entry that starts at or before the address. Its description is zero if there is none.
IndexEntry search_index(Cursor& cursor, uintptr_t address) {
    constexpr uint8_t four_bytes_from_header = 0x3b;
    const uintptr_t header = cursor.at;
    const auto [version, section_encoding, count_encoding, entry_encoding] = cursor.take<std::array<uint8_t, 4>>();
    if (version != 1 || entry_encoding != four_bytes_from_header) return {};
    cursor.encoded(section_encoding);
    uint64_t high = cursor.encoded(count_encoding);
    const uintptr_t entries = cursor.at;
    IndexEntry found{};
    for (uint64_t low = 0; low < high;) {
        const uint64_t middle = low + (high - low) / 2;
        cursor.at = entries + middle * sizeof(IndexEntry);
        const auto entry = cursor.take<IndexEntry>();
        if (header + entry.start <= address) {
            found = entry;
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return found;
}

Function read_function(Cursor& cursor, uintptr_t address) {
    const uintptr_t header = cursor.at;
    const IndexEntry entry = search_index(cursor, address);
    if (entry.description == 0) return {0, frame_record_rule};
    const uintptr_t start = header + entry.start;

    cursor.at = header + entry.description;
    const auto length = cursor.take<uint32_t>();
    const uintptr_t body = cursor.at;
    cursor.at = body - cursor.take<uint32_t>();
    const Common common = read_common(cursor);
    Interpreter interpreter(common, start, address);
    const bool is_understood = interpreter.run(cursor, common.end);
    interpreter.keep_as_initial();

    cursor.at = body + sizeof(uint32_t);
    cursor.encoded(common.address_encoding);
    if (address - start >= cursor.encoded(common.address_encoding)) return {0, frame_record_rule};
    if (common.has_augmentation) cursor.skip_block();
    if (!is_understood || common.is_for_signals || !interpreter.run(cursor, body + length)) return {start};
    return {start, interpreter.rule()};
}

}  // namespace

Function read_unwind_table(const Module& module, uintptr_t address, Memory& memory) noexcept {
    if (module.unwind_table == 0) return {0, frame_record_rule};
    Cursor cursor(memory, module.unwind_table);
    const Function function = read_function(cursor, address);
    return cursor.has_failed ? Function{0, {FrameRule::unreadable}} : function;
}

}  // namespace signalbox::stacks
