// The program being run. It shares the command's terminal, standard streams and process group.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace signalbox::cli {

class Child {
public:
    struct Ending {
        int status = 0;               // As a shell gives it: 128 + N for signal N.
        std::string killer;           // "signal 11 (Segmentation fault)"; empty if it exited.
        bool interrupted = false;     // By the terminal's Ctrl-C.
        bool hit_breakpoint = false;  // With no debugger to stop in.
        bool left_processes = false;
        bool timed_out = false;
    };

    struct Limit {
        std::chrono::duration<double> time;
        std::function<void()> on_expiry;  // After it, every process under this one is ended.
    };

    // Throws Failure, with a shell's status, if the program cannot be started. Signals stay blocked from here on.
    explicit Child(const std::vector<std::string>& command);

    // Passes signals on until the program ends, and gives what it left running a moment to end too.
    // Calls `tick` several times a second, and once at the end.
    Ending wait(const std::function<void()>& tick, const std::optional<Limit>& limit);

    // Its name, if it is a 32-bit program and the command is not, or the reverse.
    const std::string& other_sized_program() const { return other_sized_program_; }

private:
    int32_t id_ = -1;  // Of the process; on Windows, its handle.
    std::string other_sized_program_;
};

// Ends this process as Ctrl-C would.
void die_of_interrupt();

}  // namespace signalbox::cli
