#include "os/process.h"

#include <array>
#include <cstdio>
#include <memory>

#include "os/paths.h"
#include "os/process_identity.h"
#include "os/windows/win32.h"
#include "support/text.h"

namespace signalbox {
namespace {

const auto is_shutting_down = system_function<BOOLEAN WINAPI()>(L"ntdll.dll", "RtlDllShutdownInProgress");
const auto get_description = system_function<HRESULT WINAPI(HANDLE, PWSTR*)>(L"kernelbase.dll", "GetThreadDescription");
const auto set_description = system_function<HRESULT WINAPI(HANDLE, PCWSTR)>(L"kernelbase.dll", "SetThreadDescription");

std::array<Mutex, 2> process_mutexes;

}  // namespace

uint32_t detail::fetch_thread_id() noexcept {
    return GetCurrentThreadId();
}

uint32_t process_id() noexcept {
    return GetCurrentProcessId();
}

std::string thread_name(uint32_t thread_id) {
    const Handle thread(OpenThread(THREAD_QUERY_LIMITED_INFORMATION, FALSE, thread_id));
    PWSTR name = nullptr;
    if (!thread || GetProcessIdOfThread(thread.get()) != process_id() || !get_description ||
        FAILED(get_description(thread.get(), &name))) {
        return {};
    }
    const std::unique_ptr<void, decltype(&LocalFree)> owner(name, LocalFree);
    return narrowed(name);
}

void name_current_thread(const char* name) noexcept {
    std::array<wchar_t, 64> wide{};
    MultiByteToWideChar(CP_UTF8, 0, name, -1, wide.data(), int{wide.size()} - 1);
    if (set_description) set_description(GetCurrentThread(), wide.data());
}

bool exit_has_killed_other_threads() noexcept {
    return is_shutting_down && is_shutting_down();
}

// The thread that held the first may be among those that exit has killed.
Mutex& fork_safe_mutex() noexcept {
    return process_mutexes[exit_has_killed_other_threads() ? 1 : 0];
}

// An elevated process has the rights of the person who allowed it.
bool is_privileged() noexcept {
    return false;
}

// Names have no case here.
std::vector<std::pair<std::string, std::string>> environment_variables() {
    std::vector<std::pair<std::string, std::string>> variables;
    const std::unique_ptr<wchar_t, decltype(&FreeEnvironmentStringsW)> block(GetEnvironmentStringsW(),
                                                                             FreeEnvironmentStringsW);
    for (const wchar_t* entry = block.get(); entry && *entry != 0; entry += std::wstring_view(entry).size() + 1) {
        const std::string text = narrowed(entry);
        const size_t equals = text.find('=', 1);
        if (equals != std::string::npos)
            variables.emplace_back(upper_case(text.substr(0, equals)), text.substr(equals + 1));
    }
    return variables;
}

void break_into_debugger() noexcept {
    DebugBreak();
}

std::string utc_time_now() {
    SYSTEMTIME now{};
    GetSystemTime(&now);
    std::array<char, 48> text{};
    std::snprintf(text.data(), text.size(), "%04d-%02d-%02dT%02d:%02d:%02d.%03dZ", now.wYear, now.wMonth, now.wDay,
                  now.wHour, now.wMinute, now.wSecond, now.wMilliseconds);
    return text.data();
}

// In milliseconds, since a script's numbers have 53 bits.
uint64_t process_start_stamp() {
    constexpr uint64_t ticks_a_millisecond = 10'000;
    FILETIME start{};
    FILETIME unused{};
    GetProcessTimes(GetCurrentProcess(), &start, &unused, &unused, &unused);
    return ticks_of(start) / ticks_a_millisecond;
}

std::string program_name() {
    return std::string(file_name_of(path_of_module(nullptr)));
}

}  // namespace signalbox
