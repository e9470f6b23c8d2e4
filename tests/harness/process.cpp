#include "harness/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "harness/instance.h"
#include "harness/outcome.h"

namespace signalbox::test {

namespace fs = std::filesystem;

bool file_exists(const std::string& path) {
    return access(path.c_str(), F_OK) == 0;
}

std::string read_file(const std::string& path) {
    std::ostringstream content;
    content << std::ifstream(path, std::ios::binary).rdbuf();
    return content.str();
}

void write_file(const std::string& path, const std::string& content) {
    fs::create_directories(fs::absolute(path).parent_path());
    if (!(std::ofstream(path, std::ios::binary) << content)) throw std::runtime_error("cannot write " + path);
}

std::vector<std::string> lines_of(const std::string& text) {
    std::vector<std::string> lines;
    std::istringstream stream(text);
    for (std::string line; std::getline(stream, line);) lines.push_back(line);
    return lines;
}

TempDir::TempDir() : path_(fs::temp_directory_path() / "signalbox-test-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot make " + path_);
}

TempDir::~TempDir() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
}

std::vector<std::string> TempDir::files() const {
    std::vector<std::string> paths;
    for (const auto& entry : fs::directory_iterator(path_)) paths.push_back(entry.path());
    std::sort(paths.begin(), paths.end());
    return paths;
}

Outcome run(const std::vector<std::string>& command, const RunOptions& options) {
    std::vector<std::string> words{"timeout", "--kill-after=2", std::to_string(options.limit.count()), "env"};
    if (!options.directory.empty()) words.push_back("--chdir=" + options.directory);
    for (const auto& [name, value] : options.environment) words.emplace_back(name).append("=").append(value);
    words.insert(words.end(), command.begin(), command.end());
    auto arguments = c_strings(words);
    arguments.push_back(nullptr);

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
