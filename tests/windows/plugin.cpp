// A library that uses Vulkan under the loader lock, as plug-ins do through their global objects.
#include <windows.h>

#include <cstdio>

#include "work.h"

namespace {

example::Gpu* gpu = nullptr;

}  // namespace

extern "C" __declspec(dllexport) void start() {
    gpu = new example::Gpu;
    round_trip(*gpu);
}

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" BOOL WINAPI DllMain(HINSTANCE, DWORD reason, void*) {
    if (reason == DLL_PROCESS_ATTACH && GetEnvironmentVariableW(L"START_IN_DLLMAIN", nullptr, 0) != 0) start();
    if (reason == DLL_PROCESS_DETACH && gpu != nullptr) {
        round_trip(*gpu);
        delete gpu;
        std::puts("cleaned up");
        std::fflush(stdout);
    }
    return TRUE;
}
