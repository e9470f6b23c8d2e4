#include "os/child.h"

#include <atomic>

#include "failure.h"
#include "os/paths.h"
#include "os/processes.h"
#include "os/windows/command_line.h"
#include "os/windows/launch.h"
#include "support/text.h"

namespace signalbox::cli {
namespace {

constexpr int status_not_executable = 126;
constexpr int status_not_found = 127;

std::atomic<bool> saw_interrupt{false};

// The console tells every process that shares it, so the program has heard already.
BOOL WINAPI outlast_interrupt(DWORD event) {
    if (event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT) return FALSE;
    saw_interrupt = true;
    return TRUE;
}

}  // namespace

// Programs such as cmd split their line by rules of their own, so the end of ours is passed on as it was typed.
Child::Child(const std::vector<std::string>& command) {
    const std::wstring line = GetCommandLineW();
    const std::vector<Word> words = split_command_line(line);
    SetConsoleCtrlHandler(outlast_interrupt, TRUE);
    DWORD error = ERROR_SUCCESS;
    Handle process = launch(line.substr(words.at(words.size() - command.size()).start), program_job(), true, error);
    if (!process) {
        const bool is_missing = error == ERROR_FILE_NOT_FOUND || error == ERROR_PATH_NOT_FOUND;
        throw Failure("cannot run " + quoted(command.front()) + ": " + error_text(error),
                      is_missing ? status_not_found : status_not_executable);
    }
    if (is_other_sized(GetProcessId(process.get()))) other_sized_program_ = file_name_of(command.front());
    id_ = HandleToLong(process.release());
}

Child::Ending Child::wait(const std::function<void()>& tick, const std::optional<Limit>& limit) {
    using Clock = std::chrono::steady_clock;
    constexpr auto grace = std::chrono::seconds(2);
    constexpr DWORD tick_ms = 100;

    const Handle process(LongToHandle(id_));
    Ending ending;
    const Clock::time_point start = Clock::now();
    // A process that is stuck in a kernel driver outlasts even its termination.
    std::optional<Clock::time_point> give_up;
    while (WaitForSingleObject(process.get(), tick_ms) == WAIT_TIMEOUT && !(give_up && Clock::now() > *give_up)) {
        tick();
        if (!limit || give_up || Clock::now() - start < limit->time) continue;
        ending.timed_out = true;
        limit->on_expiry();
        TerminateJobObject(program_job(), 1);
        TerminateProcess(process.get(), 1);
        give_up = Clock::now() + grace;
    }
    for (give_up = Clock::now() + grace; !descendants().empty() && Clock::now() < *give_up; Sleep(tick_ms / 10)) tick();
    tick();
    ending.left_processes = !descendants().empty();
    end_job_with_this_process(program_job(), false);

    DWORD code = 0;
    GetExitCodeProcess(process.get(), &code);
    ending.status = static_cast<int>(code);
    ending.killer = describe_crash(code);
    ending.interrupted = saw_interrupt && code == STATUS_CONTROL_C_EXIT;
    ending.hit_breakpoint = code == STATUS_BREAKPOINT;
    return ending;
}

void die_of_interrupt() {
    ExitProcess(STATUS_CONTROL_C_EXIT);
}

}  // namespace signalbox::cli
