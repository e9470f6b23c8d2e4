// Things that Windows programs do to the layer and to the command.
//
// Usage: windows_program SCENARIO [ARGUMENT...]
#include <windows.h>

// After windows.h.
#include <shellapi.h>

#include <cstdio>
#include <filesystem>
#include <string>
#include <thread>

#include "work.h"

namespace {

void say(const std::wstring& text) {
    const std::u8string bytes = std::filesystem::path(text + L'\n').u8string();
    DWORD unused = 0;
    WriteFile(GetStdHandle(STD_OUTPUT_HANDLE), bytes.data(), static_cast<DWORD>(bytes.size()), &unused, nullptr);
}

HMODULE load_plugin(bool starts_in_dllmain) {
    if (starts_in_dllmain) SetEnvironmentVariableW(L"START_IN_DLLMAIN", L"1");
    const HMODULE plugin = LoadLibraryW(L"windows_plugin.dll");
    if (!starts_in_dllmain) reinterpret_cast<void (*)()>(GetProcAddress(plugin, "start"))();
    return plugin;
}

// Leaves threads asleep in the layer, and at work in it.
void keep_the_layer_busy() {
    auto& gpu = *new example::Gpu;
    VkSemaphore never = gpu.timeline("never");
    VkSemaphore rounds = gpu.timeline("rounds");
    std::thread([&gpu, never] { gpu.wait({never, 1}); }).detach();
    std::thread([&gpu, rounds] {
        for (uint64_t round = 1;; ++round) {
            gpu.submit({.signal = {rounds, round}});
            gpu.wait({rounds, round});
        }
    }).detach();
    gpu.wait({rounds, 50});
    gpu.signal({gpu.timeline("the last call"), 1});
}

int start_and_wait(wchar_t* line) {
    STARTUPINFOW start{sizeof start};
    PROCESS_INFORMATION started{};
    if (!CreateProcessW(nullptr, line, nullptr, nullptr, TRUE, 0, nullptr, nullptr, &start, &started)) return 1;
    WaitForSingleObject(started.hProcess, INFINITE);
    return 0;
}

// Wine's own handler would leave with 0.
DWORD status_when_interrupted = STATUS_CONTROL_C_EXIT;

BOOL WINAPI leave(DWORD) {
    ExitProcess(status_when_interrupted);
}

}  // namespace

int main() {
    int count = 0;
    wchar_t** words = CommandLineToArgvW(GetCommandLineW(), &count);
    const std::wstring scenario = count > 1 ? words[1] : L"";
    if (scenario == L"line") {
        say(GetCommandLineW());
    } else if (scenario == L"status") {
        return std::stoi(words[2]);
    } else if (scenario == L"crash") {
        TerminateProcess(GetCurrentProcess(), EXCEPTION_ACCESS_VIOLATION);
    } else if (scenario == L"start") {
        return start_and_wait(words[2]);
    } else if (scenario == L"interrupt") {
        if (count > 2) status_when_interrupted = 42;
        SetConsoleCtrlHandler(leave, TRUE);
        GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0);
        Sleep(INFINITE);
    } else if (scenario == L"unload" || scenario == L"load-and-unload") {
        for (int round = 0; round < 3; ++round) FreeLibrary(load_plugin(scenario != L"unload"));
    } else if (scenario == L"clean-up-at-exit") {
        load_plugin(false);
    } else if (scenario == L"exit-busy") {
        keep_the_layer_busy();
    } else {
        return 2;
    }
    return 0;
}
