// A kernel object is a section of memory that holds its own serial number.
#include "os/system.h"

#include <windows.h>

#include <atomic>

namespace signalbox::sim {
namespace {

uint64_t* map_serial(HANDLE section) {
    return static_cast<uint64_t*>(MapViewOfFile(section, FILE_MAP_WRITE, 0, 0, sizeof(uint64_t)));
}

// The loader unloads a driver with its last instance, but exported handles outlive that.
void stay_loaded() {
    HMODULE self = nullptr;
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                       reinterpret_cast<LPCWSTR>(&handles_are_descriptors), &self);
}

}  // namespace

const bool handles_are_descriptors = false;

std::optional<KernelObject> create_kernel_object() {
    static std::atomic<uint64_t> last_serial;
    stay_loaded();
    HANDLE section = CreateFileMappingW(INVALID_HANDLE_VALUE, nullptr, PAGE_READWRITE, 0, sizeof(uint64_t), nullptr);
    if (section == nullptr) return std::nullopt;
    uint64_t* serial = map_serial(section);
    if (serial == nullptr) {
        CloseHandle(section);
        return std::nullopt;
    }
    *serial = ++last_serial;
    UnmapViewOfFile(serial);
    return KernelObject{static_cast<int>(HandleToLong(section)), -1};
}

uint64_t identity_of(int handle) {
    const uint64_t* serial = map_serial(LongToHandle(handle));
    if (serial == nullptr) return 0;
    const uint64_t identity = *serial;
    UnmapViewOfFile(serial);
    return identity;
}

int duplicate_handle(int handle) {
    HANDLE process = GetCurrentProcess();
    HANDLE copy = INVALID_HANDLE_VALUE;
    DuplicateHandle(process, LongToHandle(handle), process, &copy, 0, FALSE, DUPLICATE_SAME_ACCESS);
    return static_cast<int>(HandleToLong(copy));
}

void close_handle(int handle) {
    CloseHandle(LongToHandle(handle));
}

// Nothing here has a peer.
bool await_readable(int /*handle*/, int /*milliseconds*/) {
    return false;
}

void name_queue_thread() {
    // Windows 10 brought it.
    const FARPROC found = GetProcAddress(GetModuleHandleW(L"kernelbase.dll"), "SetThreadDescription");
    const auto describe = reinterpret_cast<HRESULT(WINAPI*)(HANDLE, PCWSTR)>(reinterpret_cast<void (*)()>(found));
    if (describe != nullptr) describe(GetCurrentThread(), L"sim queue");
}

}  // namespace signalbox::sim
