#include "os/child.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstring>
#include <optional>
#include <sstream>

#include "failure.h"
#include "os/environment.h"
#include "os/linux/elf_class.h"
#include "os/paths.h"
#include "os/processes.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox::cli {
namespace {

constexpr int status_not_executable = 126;
constexpr int status_not_found = 127;
constexpr int status_of_signal_zero = 128;

// Those that stop and continue a job are left out: they reach the whole process group as it is.
sigset_t signals_to_await() {
    sigset_t signals;
    sigemptyset(&signals);
    for (const int signal : {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGABRT, SIGUSR1, SIGUSR2, SIGALRM, SIGTERM, SIGWINCH}) {
        sigaddset(&signals, signal);
    }
    for (int signal = SIGRTMIN; signal <= SIGRTMAX; ++signal) sigaddset(&signals, signal);
    return signals;
}

// The terminal signals its whole foreground group, so the program has these already. A hang-up goes to the leader
// alone.
bool came_from_terminal(const siginfo_t& info) {
    return info.si_code == SI_KERNEL && info.si_signo != SIGALRM && !(info.si_signo == SIGHUP && getsid(0) == getpid());
}

void signal_descendants(int signal) {
    for (const uint32_t pid : descendants()) kill(static_cast<pid_t>(pid), signal);
}

// The file that execvp() runs. The process itself may have ended before anybody can look at it.
std::string find_program(const std::string& name) {
    std::istringstream folders(name.find('/') == std::string::npos ? variable("PATH") : "");
    for (std::string folder; std::getline(folders, folder, ':');) {
        std::string path = concat(folder.empty() ? "." : folder, "/", name);
        if (access(path.c_str(), X_OK) == 0) return path;
    }
    return name;
}

[[noreturn]] void cannot_run(const std::string& program, int error) {
    throw Failure("cannot run " + quoted(program) + ": " + std::strerror(error),
                  error == ENOENT ? status_not_found : status_not_executable);
}

}  // namespace

Child::Child(const std::vector<std::string>& command) {
    std::vector<char*> arguments;
    arguments.reserve(command.size() + 1);
    for (const std::string& word : command) arguments.push_back(const_cast<char*>(word.c_str()));
    arguments.push_back(nullptr);

    // The program starts with the mask and the dispositions that this command was given.
    sigset_t blocked = signals_to_await();
    sigaddset(&blocked, SIGPIPE);
    sigset_t given_mask;
    sigprocmask(SIG_BLOCK, &blocked, &given_mask);
    const auto given_child_action = std::signal(SIGCHLD, SIG_DFL);
    prctl(PR_SET_CHILD_SUBREAPER, 1);

    // Closed by a successful exec; otherwise it carries the reason.
    std::array<int, 2> reason{};
    const pid_t parent = getpid();
    if (pipe2(reason.data(), O_CLOEXEC) != 0) cannot_run(command.front(), errno);
    id_ = fork();
    if (id_ < 0) cannot_run(command.front(), errno);
    if (id_ == 0) {
        // SIGKILL cannot be passed on, and a hung program would otherwise stay for ever.
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        if (getppid() != parent) _exit(status_not_executable);
        std::signal(SIGCHLD, given_child_action);
        sigprocmask(SIG_SETMASK, &given_mask, nullptr);
        execvp(arguments.front(), arguments.data());
        const int error = errno;
        _exit(write(reason[1], &error, sizeof error) > 0 ? status_not_found : status_not_executable);
    }
    close(reason[1]);
    int error = 0;
    const bool failed = read(reason[0], &error, sizeof error) > 0;
    close(reason[0]);
    if (failed) cannot_run(command.front(), error);
    if (is_other_sized_elf(find_program(command.front()))) other_sized_program_ = file_name_of(command.front());
}

Child::Ending Child::wait(const std::function<void()>& tick, const std::optional<Limit>& limit) {
    using Clock = std::chrono::steady_clock;
    constexpr auto grace = std::chrono::seconds(2);
    constexpr timespec tick_period = {.tv_sec = 0, .tv_nsec = 100'000'000};

    const sigset_t awaited = signals_to_await();
    Ending ending;
    int killer = 0;
    std::optional<Clock::time_point> give_up;
    bool saw_interrupt = false;
    const Clock::time_point start = Clock::now();
    std::optional<Clock::time_point> kill_after;
    while (true) {
        int status = 0;
        const pid_t ended = waitpid(-1, &status, WNOHANG);
        if (ended == id_) {
            killer = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
            ending.status = killer != 0 ? status_of_signal_zero + killer : WEXITSTATUS(status);
            give_up = Clock::now() + grace;
        }
        if (ended > 0) continue;
        tick();
        ending.left_processes = ended == 0;
        if (!ending.left_processes) break;
        if (limit && !give_up && !kill_after && Clock::now() - start >= limit->time) {
            ending.timed_out = true;
            limit->on_expiry();
            signal_descendants(SIGTERM);
            signal_descendants(SIGCONT);
            kill_after = Clock::now() + grace;
        }
        if (kill_after && Clock::now() > *kill_after) signal_descendants(SIGKILL);
        // A process that is stuck in a kernel driver outlasts even SIGKILL.
        if (kill_after ? Clock::now() > *kill_after + grace : give_up && Clock::now() > *give_up) break;

        siginfo_t info{};
        const int signal = sigtimedwait(&awaited, &info, &tick_period);
        if (signal < 0 || signal == SIGCHLD) continue;
        if (came_from_terminal(info)) {
            saw_interrupt = saw_interrupt || signal == SIGINT;
        } else if (!give_up && info.si_pid != id_) {
            kill(id_, signal);
        }
    }
    ending.interrupted = saw_interrupt && killer == SIGINT;
    ending.hit_breakpoint = killer == SIGTRAP;
    if (killer != 0) ending.killer = concat("signal ", killer, " (", strsignal(killer), ")");
    return ending;
}

void die_of_interrupt() {
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, SIGINT);
    std::signal(SIGINT, SIG_DFL);
    raise(SIGINT);
    sigprocmask(SIG_UNBLOCK, &only, nullptr);
}

}  // namespace signalbox::cli
