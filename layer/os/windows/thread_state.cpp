#include "os/thread_state.h"

#include "os/memory_probe.h"
#include "os/process.h"
#include "os/windows/win32.h"

// After windows.h.
#include <tlhelp32.h>

namespace signalbox {
namespace {

// Null for a thread that has ended, whose number another process may have by now.
Handle open_own_thread(uint32_t thread_id, DWORD access = 0) {
    Handle thread(OpenThread(access | THREAD_QUERY_LIMITED_INFORMATION | SYNCHRONIZE, FALSE, thread_id));
    const bool is_ours = thread && GetProcessIdOfThread(thread.get()) == process_id();
    return is_ours && WaitForSingleObject(thread.get(), 0) == WAIT_TIMEOUT ? std::move(thread) : Handle();
}

template <class Visit>
void for_each_thread(Visit visit) {
    const Handle snapshot(CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0));
    THREADENTRY32 entry{sizeof entry};
    for (BOOL more = Thread32First(snapshot.get(), &entry); more; more = Thread32Next(snapshot.get(), &entry)) {
        if (entry.th32OwnerProcessID == process_id()) visit(entry.th32ThreadID);
    }
}

StackTop top_of(const CONTEXT& context) {
    const auto pointer = [](uintptr_t address) { return reinterpret_cast<const void*>(address); };
#if defined(_M_ARM64) || defined(__aarch64__)
    return {pointer(context.Pc), pointer(context.Sp), pointer(context.Fp)};
#elif defined(_WIN64)
    return {pointer(context.Rip), pointer(context.Rsp), pointer(context.Rbp)};
#else
    return {pointer(context.Eip), pointer(context.Esp), pointer(context.Ebp)};
#endif
}

}  // namespace

// Windows marks none as the main one. It is the oldest.
uint32_t main_thread_id() noexcept {
    static const uint32_t oldest = [] {
        std::pair<uint64_t, uint32_t> found{UINT64_MAX, 0};
        for_each_thread([&](uint32_t thread_id) {
            FILETIME start{};
            FILETIME unused{};
            const Handle thread = open_own_thread(thread_id);
            if (thread && GetThreadTimes(thread.get(), &start, &unused, &unused, &unused) &&
                ticks_of(start) < found.first)
                found = {ticks_of(start), thread_id};
        });
        return found.second;
    }();
    return oldest;
}

bool is_thread_alive(uint32_t thread_id) noexcept {
    return static_cast<bool>(open_own_thread(thread_id));
}

std::vector<uint32_t> all_threads() {
    std::vector<uint32_t> threads;
    for_each_thread([&](uint32_t thread_id) { threads.push_back(thread_id); });
    return threads;
}

// The locks behind std::mutex record no owner here.
std::optional<Sleep> sleep_of(uint32_t) {
    return std::nullopt;
}

// A stopped thread may hold the heap's lock, so nothing is allocated until it runs again.
std::optional<StackImage> copy_sleeping_stack(uint32_t thread_id) {
    const Handle thread = open_own_thread(thread_id, THREAD_SUSPEND_RESUME | THREAD_GET_CONTEXT);
    StackImage image{{}, std::vector<std::byte>(deepest_stack_image)};
    if (!thread || thread_id == GetCurrentThreadId() || SuspendThread(thread.get()) == static_cast<DWORD>(-1))
        return std::nullopt;
    CONTEXT context{};
    context.ContextFlags = CONTEXT_FULL;  // NOLINT(misc-redundant-expression): the macro repeats a bit.
    const bool is_read = GetThreadContext(thread.get(), &context) != 0;
    image.top = top_of(context);
    const size_t size = is_read ? copy_readable(image.bytes, image.top.stack) : 0;
    ResumeThread(thread.get());
    image.bytes.resize(size);
    return is_read ? std::optional(std::move(image)) : std::nullopt;
}

}  // namespace signalbox
