#include "os/stacks/symbol_helper.h"

#include "os/module.h"
#include "os/paths.h"
#include "os/process.h"
#include "os/sandbox.h"
#include "os/windows/pipe.h"
#include "support/concat.h"

namespace signalbox::stacks {
namespace {

const auto lock_loader = system_function<LONG WINAPI(ULONG, ULONG*, ULONG_PTR*)>(L"ntdll.dll", "LdrLockLoaderLock");
const auto unlock_loader = system_function<LONG WINAPI(ULONG, ULONG_PTR)>(L"ntdll.dll", "LdrUnlockLoaderLock");

// Starting a process can load a library. A thread that stays in DllMain may be waiting for the caller to finish.
bool is_loader_free() {
    constexpr ULONG only_try = 2;
    constexpr ULONG taken = 1;
    if (!lock_loader || !unlock_loader) return true;
    for (const Deadline deadline(second_ns / 2); !deadline.passed(); ::Sleep(1)) {
        ULONG outcome = 0;
        ULONG_PTR cookie = 0;
        if (lock_loader(only_try, &outcome, &cookie) != 0) return true;
        if (outcome == taken) return unlock_loader(0, cookie), true;
    }
    return false;
}

// It inherits nothing: a handle that was made inheritable for it could leak into the application's own children.
Handle start_helper(const std::string& program, const std::string& pipe_name) {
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

// The pipe stays open for the answer, so a line with its size goes before the request.
std::string ask_symbol_helper(const std::string& request) {
    const Module* layer = own_module();
    if (!layer || is_sandboxed() || exit_has_killed_other_threads() || !is_loader_free()) return {};
    const std::string name = concat(R"(\\.\pipe\signalbox-symbols-)", process_id(), "-", GetCurrentThreadId());
    Pipe pipe = Pipe::create(widened(name));
    if (!pipe) return {};
    const std::string_view folder = layer->path.substr(0, layer->path.size() - file_name_of(layer->path).size());
    const Handle helper = start_helper(concat(folder, "signalbox-symbols.exe"), name);
    if (!helper) return {};

    const Deadline deadline(helper_patience_ns);
    std::string answer;
    pipe.end_calls_on(helper.get());
    const bool is_asked = pipe.accept(deadline) && pipe.send(concat(request.size(), "\n", request), deadline);
    pipe.end_calls_on(nullptr);
    if (is_asked) pipe.receive(answer, largest_helper_answer, deadline);
    TerminateProcess(helper.get(), 1);
    return answer;
}

}  // namespace signalbox::stacks
