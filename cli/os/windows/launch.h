// Starting a process in a job, so that it and its own processes can be listed and ended.
#pragma once

#include <string>

#include "os/windows/win32.h"

namespace signalbox::cli {

// Of the program being run. While this process lives, and until it lets go, they do not outlast it.
HANDLE program_job();
Handle make_job();
void end_job_with_this_process(HANDLE job, bool ends);

// With this process's standard streams, or with none. Null on failure, with the cause in `error`.
Handle launch(std::wstring command_line, HANDLE job, bool with_streams, DWORD& error);

// "exception 0xc0000005 (access violation)", or nothing for an ordinary exit code.
std::string describe_crash(DWORD exit_code);

}  // namespace signalbox::cli
