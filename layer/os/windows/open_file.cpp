#include "os/open_file.h"

#include <windows.h>

namespace signalbox {
namespace {

using CompareHandles = BOOL(WINAPI*)(HANDLE, HANDLE);

// Windows 10 brought it, and nothing older can tell two unnamed objects apart.
CompareHandles find_handle_comparison() noexcept {
    HMODULE system = GetModuleHandleW(L"kernelbase.dll");
    const FARPROC found = system ? GetProcAddress(system, "CompareObjectHandles") : nullptr;
    return reinterpret_cast<CompareHandles>(reinterpret_cast<void (*)()>(found));
}

// Looked up while the layer loads: later it would take the loader's lock under one of ours.
const CompareHandles compare_handles = find_handle_comparison();

}  // namespace

// Handles that are not positive are null, or stand for the current process or thread.
OpenFile::OpenFile(int descriptor) noexcept {
    HANDLE process = GetCurrentProcess();
    HANDLE copy = nullptr;
    if (compare_handles && descriptor > 0 &&
        DuplicateHandle(process, LongToHandle(descriptor), process, &copy, 0, FALSE, DUPLICATE_SAME_ACCESS)) {
        copy_ = HandleToLong(copy);
    }
}

OpenFile::~OpenFile() {
    if (copy_ > 0) CloseHandle(LongToHandle(copy_));
}

bool OpenFile::is(int descriptor) const noexcept {
    return copy_ > 0 && descriptor > 0 && compare_handles(LongToHandle(copy_), LongToHandle(descriptor));
}

}  // namespace signalbox
