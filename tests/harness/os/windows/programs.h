// Programs that are still running, and command lines as typed.
#pragma once

#include "harness/os/windows/wide.h"
#include "harness/process.h"

namespace signalbox::test {

/// By the C runtime's rules.
std::string command_line(const std::vector<std::string>& command);

class Running {
public:
    Running(const std::string& line, const RunOptions& options, DWORD flags = 0);
    ~Running();
    Running(const Running&) = delete;
    Running& operator=(const Running&) = delete;

    uint32_t number() const { return started_.dwProcessId; }
    std::string out() const { return read_file(streams_ / "out"); }
    Outcome wait();

private:
    TempDir streams_;
    std::chrono::milliseconds limit_;
    PROCESS_INFORMATION started_{};
};

}  // namespace signalbox::test
