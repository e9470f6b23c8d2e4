#include "os/reader/reader_process.h"

#include <array>
#include <atomic>
#include <memory>

#include "os/call_stack.h"
#include "os/paths.h"
#include "os/process.h"
#include "os/windows/pipe.h"
#include "support/concat.h"

namespace signalbox {
namespace {

// Only one report has to wait for a reader that hangs.
std::atomic<bool> reader_hangs = false;

// It inherits nothing: a handle that was made inheritable for it could leak into the application's own children.
Handle start_reader(const std::string& program, const std::string& pipe_name) {
    std::wstring command = widened(concat("signalbox-symbols ", process_id(), " ", pipe_name));
    STARTUPINFOW start{sizeof start};
    start.dwFlags = STARTF_FORCEOFFFEEDBACK;
    PROCESS_INFORMATION started{};
    if (!CreateProcessW(wide_path(program).c_str(), command.data(), nullptr, nullptr, FALSE, DETACHED_PROCESS, nullptr,
                        nullptr, &start, &started)) {
        return {};
    }
    CloseHandle(started.hThread);
    return Handle(started.hProcess);
}

}  // namespace

// A command line is short, so the arguments go through the pipe too: on one line, followed by the input's size.
std::string run_reader(const std::vector<std::string>& arguments, std::string_view input) {
    if (reader_hangs || exit_has_killed_other_threads()) return {};
    const std::string library = module_path(&reader_hangs);
    const std::string name = concat(R"(\\.\pipe\signalbox-symbols-)", process_id(), "-", GetCurrentThreadId());
    Pipe pipe = Pipe::create(widened(name));
    if (!pipe) return {};
    const Handle reader =
        start_reader(library.substr(0, library.size() - file_name_of(library).size()) + "signalbox-symbols.exe", name);
    if (!reader) return {};

    std::string request;
    for (const std::string& argument : arguments) request += concat(argument, " ");
    request += concat("\n", input.size(), "\n", input);
    const Deadline deadline(reader_patience_ns);
    std::string answer;
    pipe.end_calls_on(reader.get());
    const bool is_asked = pipe.accept(deadline) && pipe.send(request, deadline);
    pipe.end_calls_on(nullptr);
    if (is_asked) pipe.receive(answer, largest_reader_answer, deadline);
    if (deadline.remaining_ns() < second_ns) reader_hangs = true;
    TerminateProcess(reader.get(), 1);
    return answer;
}

}  // namespace signalbox
