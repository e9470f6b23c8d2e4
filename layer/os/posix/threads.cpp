#include "os/threads.h"

#include <link.h>
#include <pthread.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstddef>
#include <cstdlib>

#include "os/posix/thread_block.h"
#include "os/process.h"
#include "os/thread_state.h"
#include "support/concat.h"
#include "support/deadline.h"
#include "support/text.h"

namespace signalbox {
namespace {

// Atomics rather than a lock: a fork must not be able to leave this table locked. All are sequentially consistent and
// the ID is stored last, so whoever finds it finds its name. A thread that takes the slot over can only garble a name.
struct KeptName {
    std::atomic<uint32_t> thread_id;
    std::array<std::atomic<uint64_t>, 2> words;
    std::atomic<uintptr_t> block;
};
std::array<KeptName, 256> kept_names;

std::atomic<uint32_t> leaves{0};
thread_local uint32_t own_leaves = 0;  // A callback may call exit() on a thread of the layer.

void begin_exit() {
    if (detail::exiting.exchange(true)) return;
    const Deadline patience(2 * second_ns);
    while (leaves > own_leaves && !patience.passed()) std::this_thread::sleep_for(std::chrono::microseconds(200));
}

struct ExitNotice {
    ~ExitNotice() { begin_exit(); }
};

uint64_t libraries_loaded() {
    uint64_t count = 0;
    dl_iterate_phdr(
        [](dl_phdr_info* library, size_t size, void* result) {
            // Before Android 11 the linker keeps no count, so those that are there now have to do.
            const bool is_counted = size > offsetof(dl_phdr_info, dlpi_adds);
            *static_cast<uint64_t*>(result) += is_counted ? library->dlpi_adds : 1;
            return is_counted ? 1 : 0;
        },
        &count);
    return count;
}

// Exit destroys its thread's own objects first, and nothing else destroys the main thread's. Then it runs the
// handlers, newest first, so for an exit on another thread ours has to be newer than any library's.
void listen_for_exit() {
    if (current_thread_id() == process_id()) {
        thread_local const ExitNotice notice;
    }
    static std::atomic<uint64_t> libraries_before{0};
    const uint64_t libraries = libraries_loaded();
    const uint64_t before = libraries_before.exchange(libraries);
    if (before == 0) pthread_atfork(nullptr, nullptr, [] { leaves = own_leaves; });
    if (before != libraries) std::atexit(begin_exit);
}

// Without privilege a thread cannot raise its priority, so each step may be refused.
void schedule_like_main_thread() {
    const auto main_thread = static_cast<pid_t>(process_id());
    sched_param parameters{};
    const int policy = sched_getscheduler(main_thread);
    if (policy >= 0 && sched_getparam(main_thread, &parameters) == 0) sched_setscheduler(0, policy, &parameters);
    errno = 0;
    const int niceness = getpriority(PRIO_PROCESS, process_id());
    if (errno == 0) setpriority(PRIO_PROCESS, current_thread_id(), niceness);
    cpu_set_t processors;
    if (sched_getaffinity(main_thread, sizeof processors, &processors) == 0) {
        sched_setaffinity(0, sizeof processors, &processors);
    }
}

std::string kept_name(uint32_t thread_id) {
    const KeptName& kept = kept_names[thread_id % kept_names.size()];
    if (kept.thread_id != thread_id) return {};
    const std::array<uint64_t, 3> terminated{kept.words[0], kept.words[1], 0};
    return reinterpret_cast<const char*>(terminated.data());
}

}  // namespace

std::thread start_layer_thread(const char* name, std::function<void()> body) noexcept {
    listen_for_exit();
    sigset_t blocked;
    sigset_t previous;
    sigfillset(&blocked);
    // Faults must still reach the application's crash handler.
    for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS, SIGABRT}) sigdelset(&blocked, fault);
    pthread_sigmask(SIG_BLOCK, &blocked, &previous);
    std::thread thread;
    try {
        thread = std::thread([name, body = std::move(body)] {
            schedule_like_main_thread();
            name_current_thread(name);
            body();
        });
    } catch (const std::exception&) {
        // The caller sees a thread that is not joinable.
    }
    pthread_sigmask(SIG_SETMASK, &previous, nullptr);
    return thread;
}

void detail::remember_thread(uint32_t thread_id) noexcept {
    std::array<uint64_t, 2> words{};
    prctl(PR_GET_NAME, words.data());
    KeptName& kept = kept_names[thread_id % kept_names.size()];
    kept.words[0] = words[0];
    kept.words[1] = words[1];
    kept.block = pthread_self();
    kept.thread_id = thread_id;
    remembered_id = thread_id;
}

// A block is used again after its thread has ended.
uint32_t thread_with_block_at(uintptr_t address) noexcept {
    constexpr uintptr_t block_size = 2048;
    for (const KeptName& kept : kept_names) {
        if (address - kept.block < block_size && is_thread_alive(kept.thread_id)) return kept.thread_id;
    }
    return 0;
}

std::string describe_thread(uint32_t thread_id) {
    if (detail::scopes_without_names > 0) return concat("thread ", thread_id);
    std::string name = thread_name(thread_id);
    if (name.empty()) name = kept_name(thread_id);
    if (name.empty()) return concat("thread ", thread_id);
    // A thread that was never named carries the program's name, which tells it from no other.
    const bool inherited = thread_id != process_id() && name == thread_name(process_id());
    return inherited ? concat("thread ", quoted(name), " (", thread_id, ")") : concat("thread ", quoted(name));
}

// Sequentially consistent: exit stores its flag and loads the count, a thread the reverse.
LeaveToCallDown::LeaveToCallDown() noexcept {
    ++own_leaves;
    ++leaves;
    granted_ = !detail::exiting;
}

bool LeaveToCallDown::held() noexcept {
    return own_leaves > 0;
}

LeaveToCallDown::~LeaveToCallDown() {
    --leaves;
    --own_leaves;
}

void on_fork(void (*before)(), void (*after)()) noexcept {
    pthread_atfork(before, after, after);
}

}  // namespace signalbox
