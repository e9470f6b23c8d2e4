// Follows a stack from frame to frame.
//
// The systems' own unwinders trust what they find, and so fault on a fiber's made-up return address or on a damaged
// frame. Here a return address counts only if a loaded module holds it, and no word is read before it is known to be
// readable.
#include "os/stacks/walk.h"

#include <algorithm>

#include "os/stacks/modules.h"
#include "os/stacks/rule_cache.h"
#include "os/stacks/store.h"
#include "os/stacks/system.h"

namespace signalbox::stacks {
namespace {

constexpr uintptr_t word = sizeof(uintptr_t);
// A guess at a frame pointer reaches no further, so that it does not lead to another fiber's stack.
constexpr uintptr_t largest_guessed_frame = uintptr_t{64} << 10;

#if defined(__aarch64__) || defined(_M_ARM64)
// The frame record may be anywhere in its frame, so it tells nothing of the caller's stack pointer.
constexpr bool frame_record_ends_frame = false;
#else
constexpr bool frame_record_ends_frame = true;
#endif

constinit RuleCache rule_cache;

uintptr_t without_signature(uintptr_t return_address) {
#if defined(__aarch64__) && !defined(_MSC_VER)
    register uintptr_t link __asm__("x30") = return_address;
    __asm__("hint 7" : "+r"(link));  // XPACLRI, which processors without pointer authentication skip.
    return link;
#else
    return return_address;
#endif
}

struct Registers {
    uintptr_t code = 0;
    uintptr_t stack = 0;
    uintptr_t frame = 0;
    bool knows_frame = true;
    bool knows_stack = true;  // Otherwise `stack` is only a lower bound.
};

enum class End { start_of_thread, full, lost, needs_frame_pointer };

// The calling thread's stack. Most of it is known to be readable, and is read with no system call.
class OwnStack {
public:
    explicit OwnStack(uintptr_t stack_pointer)
        : begin_(stack_pointer), size_(readable_stack_end(stack_pointer) - stack_pointer) {}

    SIGNALBOX_UNSANITIZED bool read(uintptr_t address, uintptr_t& value) {
        if (address - begin_ >= size_) [[unlikely]] {
            begin_ = address - address % smallest_page;
            size_ = is_readable(address) ? smallest_page : 0;
            if (size_ == 0) return false;
        }
        value = *reinterpret_cast<const volatile uintptr_t*>(address);
        return true;
    }

private:
    uintptr_t begin_;
    uintptr_t size_;
};

SIGNALBOX_NOINLINE const Module* module_at(uintptr_t address, Memory& tables) {
    if (const Module* known = known_module(address, tables)) return known;
    // Generated code is in no module, and asking the system about it again and again can be slow.
    const uint64_t key = RuleCache::key_of(address, 0);
    if (rule_cache.find(key).kind != FrameRule::unreadable) return nullptr;
    const Module* added = add_module(address, tables);
    if (!added) rule_cache.add(key, {});
    return added;
}

SIGNALBOX_NOINLINE FrameRule learn_rule(const Module& module, uintptr_t address, Memory& tables) {
    const FrameRule rule = read_unwind_table(module, address, tables).rule;
    if (rule.kind != FrameRule::unreadable) rule_cache.add(RuleCache::key_of(address, module.number), rule);
    return rule;
}

// Moves to the caller's frame. False if the rule leads nowhere that could be one.
template <class StackMemory>
bool step(Registers& at, FrameRule rule, StackMemory& stack) {
    uintptr_t base = (rule.kind == FrameRule::from_stack_pointer ? at.stack : at.frame) + rule.base_offset;
    if (base % word != 0) return false;
    uintptr_t frame_at = base + rule.frame_pointer_at * intptr_t{word};
    if (rule.kind == FrameRule::stored_in_frame) {
        if (!stack.read(base, base) || base % word != 0 || at.frame % word != 0) return false;
        frame_at = at.frame;
    } else if (rule.kind == FrameRule::frame_record && at.frame - at.stack > largest_guessed_frame) {
        return false;
    }
    uintptr_t return_address = 0;
    if (base <= at.stack || !stack.read(base + rule.return_address_at * intptr_t{word}, return_address)) return false;
    if (rule.frame_pointer_at != FrameRule::unchanged)
        at.knows_frame = rule.frame_pointer_at != FrameRule::lost && stack.read(frame_at, at.frame);
    at.knows_stack = rule.kind != FrameRule::frame_record || frame_record_ends_frame;
    at.stack = base;
    // One byte back is inside the call, and so on the caller's own source line.
    at.code = without_signature(return_address) - 1;
    return true;
}

// Appends to `walked`. It leaves `last` in the last frame that it added. It works on copies, which stay in registers.
template <class StackMemory>
End walk(Registers& last, StackMemory& stack, Memory& tables, WalkedStack& walked, size_t most_frames) {
    Registers at = last;
    size_t size = walked.size;
    const auto end = [&](End how) {
        last = at;
        walked.size = size;
        return how;
    };
    for (;;) {
        const Module* module = at.code + 1 == 0 ? nullptr : module_at(at.code, tables);
        if (!module) return end(at.code + 1 == 0 ? End::start_of_thread : End::lost);
        const uint32_t number = module->number;
        walked.newest_module = std::max(walked.newest_module, number);
        for (const uintptr_t begin = module->begin, extent = module->end - begin; at.code - begin < extent;) {
            walked.frames[size++] = reinterpret_cast<const void*>(at.code);
            if (size == most_frames) return end(End::full);

            FrameRule rule = rule_cache.find(RuleCache::key_of(at.code, number));
            if (rule.kind == FrameRule::unreadable) rule = learn_rule(*module, at.code, tables);
            if (rule.kind != FrameRule::from_stack_pointer || !at.knows_stack) {
                if (rule.kind <= FrameRule::outermost)
                    return end(rule.kind == FrameRule::outermost ? End::start_of_thread : End::lost);
                if (!at.knows_frame) return end(End::needs_frame_pointer);
                if (rule.kind == FrameRule::from_stack_pointer) rule = frame_record_rule;
            }
            if (!step(at, rule, stack)) return end(End::lost);
        }
    }
}

Registers registers_of(const StackTop& top) {
    return {reinterpret_cast<uintptr_t>(top.code), reinterpret_cast<uintptr_t>(top.stack),
            reinterpret_cast<uintptr_t>(top.frame), top.frame != nullptr};
}

Stack walk_own_stack(size_t most_frames, bool is_expendable) {
    struct Request {
        size_t most_frames;
        WalkedStack walked;
    } request;
    request.most_frames = most_frames;
    with_own_stack_top(
        [](const StackTop& top, void* argument) {
            auto& [most, walked] = *static_cast<Request*>(argument);
            Registers at = registers_of(top);
            OwnStack stack(at.stack);
            ProbedMemory tables;
            walk(at, stack, tables, walked, most);
        },
        &request);
    return StackStore::keep(request.walked, is_expendable);
}

// The kernel does not show a sleeping thread's frame pointer. Where a walk needs it, it is taken to be the first place
// on the stack from which the walk gets to the start of the thread.
void guess_frame_pointer(const Registers& stuck, Memory& stack, Memory& tables, WalkedStack& walked) {
    const size_t known = walked.size;
    const void* function = function_start(walked.frames[known - 1]);
    uintptr_t readable = 0;
    for (uintptr_t frame = stuck.stack; frame - stuck.stack < largest_guessed_frame && stack.read(frame, readable);
         frame += word) {
        Registers at{stuck.code, stuck.stack, frame, true, stuck.knows_stack};
        WalkedStack tried = walked;
        --tried.size;
        if (walk(at, stack, tables, tried, Stack::most_frames) > End::full || tried.size == known) continue;
        // Records that the function's own callees have left behind lead through it a second time.
        const auto is_in_function = [&](const void* code) { return function && function_start(code) == function; };
        if (std::any_of(tried.frames.data() + known, tried.frames.data() + tried.size, is_in_function)) continue;
        walked = tried;
        return;
    }
}

}  // namespace

Stack walk_other_stack(const StackTop& top, Memory& stack) noexcept {
    Registers at = registers_of(top);
    CopiedMemory tables;
    WalkedStack walked{};
    if (walk(at, stack, tables, walked, Stack::most_frames) == End::needs_frame_pointer)
        guess_frame_pointer(at, stack, tables, walked);
    return StackStore::keep(walked, false);
}

}  // namespace signalbox::stacks

namespace signalbox {

Stack Stack::here() noexcept {
    return stacks::walk_own_stack(most_frames, false);
}

Stack Stack::of_creator() noexcept {
    constexpr size_t most_creator_frames = 32;
    return stacks::walk_own_stack(most_creator_frames, true);
}

Stack stack_from(const StackTop& top) noexcept {
    stacks::CopiedMemory stack;
    return stacks::walk_other_stack(top, stack);
}

}  // namespace signalbox
