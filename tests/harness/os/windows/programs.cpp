#include "harness/os/windows/programs.h"

#include <system_error>

#include "harness/environment.h"
#include "harness/os/system.h"
#include "harness/outcome.h"

namespace signalbox::test {

const int status_of_abort = 3;

std::string command_line(const std::vector<std::string>& command) {
    std::string line;
    for (const std::string& word : command) {
        line += line.empty() ? "\"" : " \"";
        for (size_t i = 0; i < word.size(); ++i) {
            const size_t next = word.find_first_not_of('\\', i);
            if (next == std::string::npos || word[next] == '"') line += '\\';
            line += word[i];
        }
        line += '"';
    }
    return line;
}

Running::Running(const std::string& line, const RunOptions& options, DWORD flags) : limit_(options.limit) {
    write_file(streams_ / "in", options.input);
    SECURITY_ATTRIBUTES inherited{sizeof inherited, nullptr, TRUE};
    const auto open = [&](const char* name, DWORD access) {
        return CreateFileW(to_wide(streams_ / name).c_str(), access,
                           FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, &inherited, OPEN_ALWAYS, 0, nullptr);
    };
    STARTUPINFOW start{sizeof start};
    start.dwFlags = STARTF_USESTDHANDLES;
    start.hStdInput = open("in", GENERIC_READ);
    start.hStdOutput = open("out", FILE_APPEND_DATA | SYNCHRONIZE);
    start.hStdError = open("err", FILE_APPEND_DATA | SYNCHRONIZE);
    const ScopedEnvironment environment(options.environment);
    const std::wstring directory = to_wide(options.directory);
    const BOOL runs = CreateProcessW(nullptr, to_wide(line).data(), nullptr, nullptr, TRUE, flags, nullptr,
                                     directory.empty() ? nullptr : directory.c_str(), &start, &started_);
    const auto error = static_cast<int>(GetLastError());
    for (HANDLE stream : {start.hStdInput, start.hStdOutput, start.hStdError}) CloseHandle(stream);
    if (!runs) throw std::system_error(error, std::system_category(), "cannot start " + line);
}

Running::~Running() {
    TerminateProcess(started_.hProcess, 1);
    WaitForSingleObject(started_.hProcess, static_cast<DWORD>(limit_.count()));
    CloseHandle(started_.hThread);
    CloseHandle(started_.hProcess);
}

Outcome Running::wait() {
    DWORD status = 124;
    if (WaitForSingleObject(started_.hProcess, static_cast<DWORD>(limit_.count())) == WAIT_OBJECT_0)
        GetExitCodeProcess(started_.hProcess, &status);
    return {static_cast<int>(status), out(), read_file(streams_ / "err")};
}

Outcome run(const std::vector<std::string>& command, const RunOptions& options) {
    return Running(command_line(command), options).wait();
}

void need_program(const std::string& name) {
    if (SearchPathW(nullptr, to_wide(name).c_str(), L".exe", 0, nullptr, nullptr) == 0)
        skip(name + " is not installed");
}

}  // namespace signalbox::test
