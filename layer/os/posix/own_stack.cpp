// The calling thread's registers, and how much of its stack is safe to read.
#include <pthread.h>
#include <sys/auxv.h>

#include "os/process.h"
#include "os/stacks/system.h"

namespace signalbox::stacks {
namespace {

// The part of the thread's first stack that has been found readable. That lasts as long as the thread does, whereas a
// fiber's stack may be freed at any time.
struct ProvenStack {
    uintptr_t begin = 0;
    uintptr_t end = 0;
    uintptr_t floor = 0;  // Anything below is another stack.
};

// A place at the very top of that stack: the kernel's start-up data, or the C library's record of the thread.
uintptr_t top_of_first_stack() {
    static const uintptr_t main_thread_top = getauxval(AT_RANDOM);
    return current_thread_id() == process_id() ? main_thread_top : uintptr_t{pthread_self()};
}

}  // namespace

SIGNALBOX_THREAD_LOCAL ProvenStack proven_stack;

SIGNALBOX_NOINLINE void with_own_stack_top(void (*walk)(const StackTop&, void*), void* argument) noexcept {
    StackTop top;
#if defined(__x86_64__)
    __asm__ volatile("mov %%rbp, %2\n\tmov %%rsp, %1\n\tlea 0(%%rip), %0"
                     : "=a"(top.code), "=c"(top.stack), "=d"(top.frame));
#elif defined(__i386__)
    __asm__ volatile("mov %%ebp, %2\n\tmov %%esp, %1\n\tcall 1f\n1:\tpop %0"
                     : "=a"(top.code), "=c"(top.stack), "=d"(top.frame));
#elif defined(__aarch64__)
    __asm__ volatile("mov %2, x29\n\tmov %1, sp\n\tadr %0, ." : "=r"(top.code), "=r"(top.stack), "=r"(top.frame));
#endif
    if (top.stack) walk(top, argument);
}

uintptr_t readable_stack_end(uintptr_t stack_pointer) noexcept {
    constexpr uintptr_t largest_stack = uintptr_t{16} << 20;
    ProvenStack& proven = proven_stack;
    if (stack_pointer - proven.begin < proven.end - proven.begin) return proven.end;

    if (proven.end == 0) {
        const uintptr_t top = top_of_first_stack();
        proven.begin = proven.end = top - top % smallest_page + smallest_page;
        proven.floor = proven.end > largest_stack ? proven.end - largest_stack : 0;
    }
    const uintptr_t page = stack_pointer - stack_pointer % smallest_page;
    if (page < proven.floor || page >= proven.end) return page + smallest_page;
    // A guard page or a gap lies between one stack and the next.
    for (uintptr_t above = page + smallest_page; above < proven.begin; above += smallest_page) {
        if (is_readable(above)) continue;
        proven.floor = above;
        return above;
    }
    proven.begin = page;
    return proven.end;
}

}  // namespace signalbox::stacks
