#include "os/windows/launch.h"

#include "support/concat.h"
#include "support/text.h"

namespace signalbox::cli {

void end_job_with_this_process(HANDLE job, bool ends) {
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits{};
    // A program that asks to leave the job would otherwise fail to start.
    limits.BasicLimitInformation.LimitFlags =
        JOB_OBJECT_LIMIT_BREAKAWAY_OK | (ends ? JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE : 0);
    SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits);
}

Handle make_job() {
    Handle job(CreateJobObjectW(nullptr, nullptr));
    end_job_with_this_process(job.get(), true);
    return job;
}

HANDLE program_job() {
    static const HANDLE job = make_job().release();
    return job;
}

Handle launch(std::wstring command_line, HANDLE job, bool with_streams, DWORD& error) {
    STARTUPINFOW start{sizeof start};
    start.dwFlags = STARTF_USESTDHANDLES;
    if (with_streams) {
        start.hStdInput = GetStdHandle(STD_INPUT_HANDLE);
        start.hStdOutput = GetStdHandle(STD_OUTPUT_HANDLE);
        start.hStdError = GetStdHandle(STD_ERROR_HANDLE);
    }
    PROCESS_INFORMATION started{};
    const DWORD flags = CREATE_SUSPENDED | (with_streams ? 0 : DETACHED_PROCESS);
    if (!CreateProcessW(nullptr, command_line.data(), nullptr, nullptr, with_streams, flags, nullptr, nullptr, &start,
                        &started)) {
        error = GetLastError();
        return {};
    }
    const Handle thread(started.hThread);
    AssignProcessToJobObject(job, started.hProcess);
    ResumeThread(thread.get());
    return Handle(started.hProcess);
}

std::string describe_crash(DWORD exit_code) {
    constexpr std::pair<DWORD, const char*> names[] = {{0x80000003, "breakpoint"},
                                                       {0xc0000005, "access violation"},
                                                       {0xc000001d, "illegal instruction"},
                                                       {0xc0000094, "division by zero"},
                                                       {0xc00000fd, "stack overflow"},
                                                       {0xc0000135, "a DLL is missing"},
                                                       {0xc0000374, "heap corruption"},
                                                       {0xc0000409, "abort"},
                                                       {0xe06d7363, "uncaught C++ exception"}};
    if (exit_code == STATUS_CONTROL_C_EXIT) return "Ctrl-C";
    for (const auto& [code, name] : names) {
        if (code == exit_code) return concat("exception ", hex(code), " (", name, ")");
    }
    constexpr DWORD system_error = 0xc000;
    return HIWORD(exit_code) == system_error ? "exception " + hex(exit_code) : "";
}

}  // namespace signalbox::cli
