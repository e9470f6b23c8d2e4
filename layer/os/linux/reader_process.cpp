#include "os/reader/reader_process.h"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>

#include "os/call_stack.h"
#include "os/posix/descriptor.h"
#include "os/process.h"

namespace signalbox {
namespace {

using Clock = std::chrono::steady_clock;

// Only one report has to wait for a reader that hangs.
std::atomic<bool> reader_hangs = false;

std::vector<char*> null_terminated(std::vector<std::string>& words) {
    std::vector<char*> pointers(words.size() + 1);
    for (size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
    return pointers;
}

class Reader {
public:
    // Not by fork, whose handlers could wait for a lock of the very thread that is stalled.
    Reader(std::vector<std::string> command, int input) {
        // Without the other variables, nothing is preloaded into it, and libdw asks no debuginfod server.
        std::vector<std::string> variables;
        if (const char* path = std::getenv("LD_LIBRARY_PATH"))
            variables.push_back(std::string("LD_LIBRARY_PATH=") + path);
        const std::vector<char*> arguments = null_terminated(command);
        const std::vector<char*> environment = null_terminated(variables);

        std::array<int, 2> ends{};
        if (pipe2(ends.data(), O_CLOEXEC) != 0) return;
        output_ = ends[0];
        posix_spawn_file_actions_t streams;
        posix_spawn_file_actions_init(&streams);
        if ((input >= 0 && posix_spawn_file_actions_adddup2(&streams, input, STDIN_FILENO) != 0) ||
            posix_spawn_file_actions_adddup2(&streams, ends[1], STDOUT_FILENO) != 0 ||
            posix_spawn_file_actions_addopen(&streams, STDERR_FILENO, "/dev/null", O_WRONLY, 0) != 0 ||
            posix_spawn(&pid_, arguments[0], &streams, nullptr, arguments.data(), environment.data()) != 0) {
            pid_ = -1;
        }
        posix_spawn_file_actions_destroy(&streams);
        close(ends[1]);
    }
    Reader(const Reader&) = delete;
    Reader& operator=(const Reader&) = delete;

    ~Reader() {
        if (output_ >= 0) close(output_);
        // The application may have collected it already, and then its number is no longer ours to signal.
        if (pid_ < 0 || waitpid(pid_, nullptr, WNOHANG) != 0) return;
        kill(pid_, SIGKILL);
        while (waitpid(pid_, nullptr, 0) < 0 && errno == EINTR) {
        }
    }

    // As much as it writes in time.
    std::string answer() const {
        std::string bytes;
        const Clock::time_point deadline = Clock::now() + std::chrono::nanoseconds(reader_patience_ns);
        while (pid_ > 0 && bytes.size() < largest_reader_answer) {
            const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()).count();
            pollfd readable{output_, POLLIN, 0};
            const int ready = left > 0 ? poll(&readable, 1, static_cast<int>(left)) : 0;
            if (ready == 0) reader_hangs = true;
            std::array<char, 4096> block;
            const ssize_t count = ready > 0 ? read(output_, block.data(), block.size()) : ready;
            if (count < 0 && errno == EINTR) continue;
            if (count <= 0) break;
            bytes.append(block.data(), static_cast<size_t>(count));
        }
        return bytes;
    }

private:
    pid_t pid_ = -1;
    int output_ = -1;
};

}  // namespace

std::string run_reader(const std::vector<std::string>& arguments, std::string_view input) {
    const std::string library = module_path(&reader_hangs);
    if (library.empty() || reader_hangs || is_privileged()) return {};
    std::vector<std::string> command = {library.substr(0, library.rfind('/') + 1) + "signalbox-symbols",
                                        std::to_string(process_id())};
    command.insert(command.end(), arguments.begin(), arguments.end());

    // Not a pipe: writing to one could block, or raise SIGPIPE.
    const Descriptor file(input.empty() ? -1 : memfd_create("signalbox", MFD_CLOEXEC));
    if (!input.empty() && pwrite(file.get(), input.data(), input.size(), 0) != std::ssize(input)) return {};
    return Reader(std::move(command), file.get()).answer();
}

}  // namespace signalbox
