// Starts the helper so that the application never learns of it.
//
// A child that has called exec always sends SIGCHLD, and wait() returns it. A child that was cloned with no exit
// signal, and never calls exec, does neither. So such a go-between starts the helper as its own child, and watches over
// it.
#include "os/stacks/symbol_helper.h"

#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <span>
#include <thread>
#include <vector>

#include "os/module.h"
#include "os/posix/descriptor.h"
#include "os/process.h"
#include "os/sandbox.h"

// The C library's other name for clone(). ThreadSanitizer takes a call by the usual name for a fork.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int __clone(int (*body)(void*), void* stack, int flags, void* argument, ...);

namespace signalbox::stacks {
namespace {

struct Launch {
    pid_t application;
    int request;
    int answer;
    std::array<char*, 2> arguments;
    std::array<char*, 2> environment;
    posix_spawnattr_t attributes;
};

// A copy of one of the application's pipes or sockets would keep it open. These are plain system calls, or the
// application's sanitizer would take them for changes to the application's descriptors.
void keep_only_streams(const Launch& launch) {
    syscall(SYS_dup3, launch.request, STDIN_FILENO, 0);
    syscall(SYS_dup3, launch.answer, STDOUT_FILENO, 0);
    syscall(SYS_dup3, syscall(SYS_openat, AT_FDCWD, "/dev/null", O_WRONLY), STDERR_FILENO, 0);
    constexpr int first_other = STDERR_FILENO + 1;
    if (syscall(SYS_close_range, first_other, ~0U, 0) == 0) return;
    for (long other = std::min(sysconf(_SC_OPEN_MAX), 65536L); other >= first_other; --other) syscall(SYS_close, other);
}

// It shares the application's memory, but not its descriptors or signal handlers, and starts with all signals blocked.
SIGNALBOX_UNSANITIZED int go_between(void* argument) {
    const Launch& launch = *static_cast<const Launch*>(argument);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    if (getppid() != launch.application) return 0;
    keep_only_streams(launch);
    const rlimit largest_file{largest_helper_answer, largest_helper_answer};
    const rlimit no_core{0, 0};
    setrlimit(RLIMIT_FSIZE, &largest_file);
    setrlimit(RLIMIT_CORE, &no_core);

    pid_t helper = 0;
    if (posix_spawn(&helper, launch.arguments[0], nullptr, &launch.attributes, launch.arguments.data(),
                    launch.environment.data()) != 0) {
        return 0;
    }
    sigset_t ends;
    sigemptyset(&ends);
    sigaddset(&ends, SIGCHLD);
    sigaddset(&ends, SIGTERM);
    // In slices, since an application that ignores SIGCHLD has passed that on.
    constexpr timespec slice{0, 20 * millisecond_ns};
    for (const Deadline deadline(helper_patience_ns); waitpid(helper, nullptr, WNOHANG) == 0;) {
        if (sigtimedwait(&ends, nullptr, &slice) == SIGTERM || deadline.passed()) kill(helper, SIGKILL);
    }
    return 0;
}

// The calling thread is stopped until the go-between has ended, which is why that may use the C library.
void run_go_between(Launch& launch, std::span<std::byte> stack) {
    constexpr int flags = CLONE_VM | CLONE_VFORK;
    pid_t child = __clone(go_between, stack.data() + stack.size(), flags, &launch);
    // Emulators such as qemu-user know only children that send a signal.
    if (child < 0 && errno == EINVAL)
        child = __clone(go_between, stack.data() + stack.size(), flags | SIGCHLD, &launch);
    if (child > 0) waitpid(child, nullptr, __WALL);
}

// On a thread of its own, because the caller may have little stack, and must go on taking the application's signals.
void run_helper(Launch& launch) {
    std::vector<std::byte> stack(size_t{256} << 10);
    sigset_t all;
    sigset_t none;
    sigset_t before;
    sigfillset(&all);
    sigemptyset(&none);
    posix_spawnattr_init(&launch.attributes);
    posix_spawnattr_setsigmask(&launch.attributes, &none);
    posix_spawnattr_setsigdefault(&launch.attributes, &all);
    posix_spawnattr_setflags(&launch.attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

    std::thread thread;
    pthread_sigmask(SIG_BLOCK, &all, &before);
    try {
        thread = std::thread([&] {
            name_current_thread("signalbox-names");
            run_go_between(launch, stack);
        });
    } catch (const std::exception&) {
        // There is no answer this time.
    }
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
    if (thread.joinable()) thread.join();
}

// Not a pipe: writing to one could block, or raise SIGPIPE.
int file_in_memory() {
    const StandardStreamGuard guard;
    return guard.keep(memfd_create("signalbox", MFD_CLOEXEC));
}

}  // namespace

std::string ask_symbol_helper(const std::string& request) {
    const Module* layer = own_module();
    if (!layer || is_sandboxed() || is_privileged()) return {};
    std::string program = std::string(layer->path.substr(0, layer->path.rfind('/') + 1)) + "signalbox-symbols";
    // Without the other variables, nothing is preloaded into it, and libdw asks no debuginfod server.
    const char* libraries = std::getenv("LD_LIBRARY_PATH");
    std::string variable = libraries ? std::string("LD_LIBRARY_PATH=") + libraries : "";

    const Descriptor input(file_in_memory());
    const Descriptor output(file_in_memory());
    if (output.get() < 0 || pwrite(input.get(), request.data(), request.size(), 0) != std::ssize(request)) return {};
    Launch launch{getpid(), input.get(), output.get(), {program.data()}, {libraries ? variable.data() : nullptr}};
    run_helper(launch);

    std::string answer(
        static_cast<size_t>(std::clamp<off_t>(lseek(output.get(), 0, SEEK_END), 0, largest_helper_answer)), 0);
    answer.resize(static_cast<size_t>(std::max<ssize_t>(pread(output.get(), answer.data(), answer.size(), 0), 0)));
    return answer;
}

}  // namespace signalbox::stacks
