#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <system_error>

#include "harness/instance.h"
#include "harness/os/system.h"
#include "harness/outcome.h"
#include "harness/process.h"

namespace signalbox::test {

const int status_of_abort = 128 + SIGABRT;

Outcome run(const std::vector<std::string>& command, const RunOptions& options) {
    std::vector<std::string> words{"timeout", "--kill-after=2", std::to_string(options.limit.count()), "env"};
    if (!options.directory.empty()) words.push_back("--chdir=" + options.directory);
    for (const auto& [name, value] : options.environment) words.emplace_back(name).append("=").append(value);
    words.insert(words.end(), command.begin(), command.end());
    auto arguments = c_strings(words);
    arguments.push_back(nullptr);

    const rlimit no_core_files{0, 0};
    setrlimit(RLIMIT_CORE, &no_core_files);
    const TempDir streams;
    write_file(streams / "in", options.input);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, (streams / "in").c_str(), O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, (streams / "out").c_str(), O_WRONLY | O_CREAT, 0600);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, (streams / "err").c_str(), O_WRONLY | O_CREAT, 0600);
    pid_t child = 0;
    const int error =
        posix_spawnp(&child, arguments[0], &actions, nullptr, const_cast<char**>(arguments.data()), environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start " + command.at(0));

    int status = 0;
    TEMP_FAILURE_RETRY(waitpid(child, &status, 0));
    return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read_file(streams / "out"),
            read_file(streams / "err")};
}

void need_program(const std::string& name) {
    if (run({"sh", "-c", "command -v \"$0\"", name}).status != 0) skip(name + " is not installed");
}

}  // namespace signalbox::test
