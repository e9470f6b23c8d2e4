#include "os/threads.h"

#include <pthread.h>
#include <sys/prctl.h>

#include <array>
#include <atomic>
#include <csignal>

#include "os/process.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox {
namespace {

// Atomics rather than a lock: a fork must not be able to leave this table locked.
struct KeptName {
    std::atomic<uint32_t> thread_id;
    std::array<std::atomic<uint64_t>, 2> words;
};
std::array<KeptName, 256> kept_names;

std::atomic<bool> exiting{false};

struct ExitNotice {
    ~ExitNotice() { exiting = true; }
} const exit_notice;

std::string kept_name(uint32_t thread_id) {
    const KeptName& kept = kept_names[thread_id % kept_names.size()];
    if (kept.thread_id != thread_id) return {};
    const std::array<uint64_t, 3> terminated{kept.words[0], kept.words[1], 0};
    return reinterpret_cast<const char*>(terminated.data());
}

}  // namespace

std::thread start_layer_thread(const char* name, std::function<void()> body) noexcept {
    sigset_t blocked;
    sigset_t previous;
    sigfillset(&blocked);
    // Faults must still reach the application's crash handler.
    for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS, SIGABRT}) sigdelset(&blocked, fault);
    pthread_sigmask(SIG_BLOCK, &blocked, &previous);
    std::thread thread;
    try {
        thread = std::thread([name, body = std::move(body)] {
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
    kept.thread_id = thread_id;
    remembered_id = thread_id;
}

std::string describe_thread(uint32_t thread_id) {
    std::string name = thread_name(thread_id);
    if (name.empty()) name = kept_name(thread_id);
    if (name.empty()) return concat("thread ", thread_id);
    // A thread that was never named carries the program's name, which tells it from no other.
    const bool inherited = thread_id != process_id() && name == thread_name(process_id());
    return inherited ? concat("thread ", quoted(name), " (", thread_id, ")") : concat("thread ", quoted(name));
}

bool process_is_exiting() noexcept {
    return exiting;
}

void on_fork(void (*before)(), void (*after)()) noexcept {
    pthread_atfork(before, after, after);
}

}  // namespace signalbox
