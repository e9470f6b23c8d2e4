#include "os/isolation.h"

#include <cstdlib>

#include "failure.h"
#include "os/environment.h"
#include "os/process.h"
#include "os/windows/command_line.h"
#include "os/windows/launch.h"
#include "support/concat.h"

namespace signalbox::cli {

std::string run_isolated(const std::vector<std::string>& words, const std::function<void()>& prepare,
                         std::chrono::seconds patience) {
    std::string line = quoted_argument(own_executable());
    for (const std::string& word : words) line += ' ' + quoted_argument(word);
    SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);  // It is inherited: a crash opens no dialogue.

    const auto variables = environment_variables();
    prepare();
    const Handle job = make_job();
    DWORD error = ERROR_SUCCESS;
    const Handle process = launch(widened(line), job.get(), false, error);
    for (const auto& [name, value] : environment_variables()) unset_variable(name);
    for (const auto& [name, value] : variables) set_variable(name, value);
    if (!process) throw Failure("cannot start a process: " + error_text(error));

    const auto limit = static_cast<DWORD>(std::chrono::milliseconds(patience).count());
    if (WaitForSingleObject(process.get(), limit) == WAIT_TIMEOUT) return concat("hung for ", patience.count(), " s");
    DWORD code = 0;
    GetExitCodeProcess(process.get(), &code);
    const std::string crash = describe_crash(code);
    return crash.empty() ? "" : concat("crashed (", crash, ")");
}

void end_at_once() {
    TerminateProcess(GetCurrentProcess(), 0);
    std::abort();
}

}  // namespace signalbox::cli
