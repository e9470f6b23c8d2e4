#include "os/isolation.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "failure.h"

namespace signalbox::cli {
namespace {

[[noreturn]] void be_the_child(const std::function<void()>& body, std::chrono::seconds patience) noexcept {
    alarm(static_cast<unsigned>(patience.count()));
    const int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    body();
    _exit(0);
}

}  // namespace

std::string run_isolated(const std::function<void()>& body, std::chrono::seconds patience) {
    std::signal(SIGCHLD, SIG_DFL);
    const pid_t child = fork();
    if (child < 0) throw Failure(std::string("cannot start a process: ") + std::strerror(errno));
    if (child == 0) be_the_child(body, patience);

    int status = 0;
    waitpid(child, &status, 0);
    if (!WIFSIGNALED(status)) return {};
    if (WTERMSIG(status) == SIGALRM) return "hung for " + std::to_string(patience.count()) + " s";
    return std::string("crashed (") + strsignal(WTERMSIG(status)) + ")";
}

}  // namespace signalbox::cli
