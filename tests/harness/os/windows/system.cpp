#include "harness/os/system.h"

#include <atomic>

#include "harness/os/windows/wide.h"
#include "harness/outcome.h"
#include "harness/process.h"

// After windows.h.
#include <tlhelp32.h>

namespace signalbox::test {
namespace {

std::atomic<int> breaks;

LONG WINAPI step_over_break(EXCEPTION_POINTERS* exception) {
    if (exception->ExceptionRecord->ExceptionCode != EXCEPTION_BREAKPOINT) return EXCEPTION_CONTINUE_SEARCH;
    ++breaks;
    const auto next = reinterpret_cast<uintptr_t>(exception->ExceptionRecord->ExceptionAddress) + 1;
#ifdef _WIN64
    exception->ContextRecord->Rip = next;
#else
    exception->ContextRecord->Eip = next;
#endif
    return EXCEPTION_CONTINUE_EXECUTION;
}

// Its code and stack addresses.
std::pair<uintptr_t, uintptr_t> place_of(uint32_t thread_id) {
    HANDLE thread = OpenThread(THREAD_SUSPEND_RESUME | THREAD_GET_CONTEXT, FALSE, thread_id);
    CONTEXT context{};
    context.ContextFlags = CONTEXT_CONTROL;
    SuspendThread(thread);
    GetThreadContext(thread, &context);
    ResumeThread(thread);
    CloseHandle(thread);
#ifdef _WIN64
    return {context.Rip, context.Rsp};
#else
    return {context.Eip, context.Esp};
#endif
}

}  // namespace

uint32_t process_number() {
    return GetCurrentProcessId();
}

uint32_t thread_number() {
    return GetCurrentThreadId();
}

void name_thread(const std::string& name) {
    const auto describe =
        reinterpret_cast<HRESULT(WINAPI*)(HANDLE, PCWSTR)>(load_symbol("kernelbase.dll", "SetThreadDescription"));
    describe(GetCurrentThread(), to_wide(name).c_str());
}

// Wine tells nothing of a thread's state. One that stays in one place outside the program is taken to sleep.
bool is_asleep(uint32_t thread) {
    const auto before = place_of(thread);
    Sleep(2);
    const std::string module = module_of(reinterpret_cast<const void*>(before.first));
    return before.first != 0 && before == place_of(thread) && !module.ends_with(".exe") &&
           module.find("signalbox") == module.npos;
}

uint64_t times_asleep(uint32_t) {
    pass_over("Windows does not count a thread's sleeps");
}

int count_threads() {
    HANDLE snapshot = CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0);
    int count = 0;
    THREADENTRY32 entry{sizeof entry};
    for (BOOL more = Thread32First(snapshot, &entry); more; more = Thread32Next(snapshot, &entry))
        count += entry.th32OwnerProcessID == process_number() ? 1 : 0;
    CloseHandle(snapshot);
    return count;
}

bool runs_under_emulator() {
    return false;
}

std::vector<std::string> variable_names() {
    std::vector<std::string> names;
    wchar_t* block = GetEnvironmentStringsW();
    for (const wchar_t* entry = block; *entry != 0; entry += wcslen(entry) + 1) {
        const std::string text = from_wide(entry);
        names.push_back(text.substr(0, text.find('=', 1)));
    }
    FreeEnvironmentStringsW(block);
    return names;
}

std::optional<std::string> get_variable(const std::string& name) {
    std::wstring value(GetEnvironmentVariableW(to_wide(name).c_str(), nullptr, 0), L'\0');
    if (value.empty()) return std::nullopt;
    value.resize(GetEnvironmentVariableW(to_wide(name).c_str(), value.data(), static_cast<DWORD>(value.size())));
    return from_wide(value);
}

void set_variable(const std::string& name, const std::optional<std::string>& value) {
    SetEnvironmentVariableW(to_wide(name).c_str(), value ? to_wide(*value).c_str() : nullptr);
}

std::string module_of(const void* address) {
    HMODULE module = nullptr;
    if (!GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT,
                            static_cast<const wchar_t*>(address), &module)) {
        return {};
    }
    std::wstring path(MAX_PATH, L'\0');
    path.resize(GetModuleFileNameW(module, path.data(), MAX_PATH));
    return from_wide(std::filesystem::path(path).filename());
}

void* load_symbol(const std::string& library, const char* name) {
    const HMODULE loaded = LoadLibraryW(to_wide(library).c_str());
    return loaded ? reinterpret_cast<void*>(GetProcAddress(loaded, name)) : nullptr;
}

void* new_page() {
    return VirtualAlloc(nullptr, 1, MEM_COMMIT | MEM_RESERVE, PAGE_READWRITE);
}

void seal_page(void* page) {
    DWORD before = 0;
    VirtualProtect(page, 1, PAGE_READONLY, &before);
}

std::string output_of(int stream, const std::function<void()>& body) {
    struct Redirection {
        DWORD stream;
        HANDLE original = GetStdHandle(stream);
        ~Redirection() {
            CloseHandle(GetStdHandle(stream));
            SetStdHandle(stream, original);
        }
    };
    const TempDir folder;
    {
        const Redirection redirection{stream == 1 ? STD_OUTPUT_HANDLE : STD_ERROR_HANDLE};
        SetStdHandle(redirection.stream,
                     CreateFileW(to_wide(folder / "out").c_str(), GENERIC_WRITE, 0, nullptr, CREATE_NEW, 0, nullptr));
        body();
    }
    return read_file(folder / "out");
}

int count_breaks(const std::function<void()>& body) {
    breaks = 0;
    void* handler = AddVectoredExceptionHandler(TRUE, step_over_break);
    body();
    RemoveVectoredExceptionHandler(handler);
    return breaks;
}

bool sync_file_signals(int, int) {
    pass_over("Windows has no sync files");
}

}  // namespace signalbox::test
