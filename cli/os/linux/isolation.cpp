#include "os/isolation.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "failure.h"
#include "os/environment.h"

namespace signalbox::cli {
namespace {

[[noreturn]] void be_the_child(std::vector<std::string> words, const std::function<void()>& prepare,
                               std::chrono::seconds patience) noexcept {
    alarm(static_cast<unsigned>(patience.count()));
    const int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    prepare();
    words.insert(words.begin(), own_executable());
    std::vector<char*> arguments(words.size() + 1);
    for (size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
    execv(arguments[0], arguments.data());
    _exit(1);
}

}  // namespace

std::string run_isolated(const std::vector<std::string>& words, const std::function<void()>& prepare,
                         std::chrono::seconds patience) {
    std::signal(SIGCHLD, SIG_DFL);
    const pid_t child = fork();
    if (child < 0) throw Failure(std::string("cannot start a process: ") + std::strerror(errno));
    if (child == 0) be_the_child(words, prepare, patience);

    int status = 0;
    waitpid(child, &status, 0);
    if (!WIFSIGNALED(status)) return {};
    if (WTERMSIG(status) == SIGALRM) return "hung for " + std::to_string(patience.count()) + " s";
    return std::string("crashed (") + strsignal(WTERMSIG(status)) + ")";
}

void end_at_once() {
    _exit(0);
}

}  // namespace signalbox::cli
