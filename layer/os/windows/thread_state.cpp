#include "os/thread_state.h"

#include <algorithm>

#include "os/memory_probe.h"
#include "os/process.h"
#include "os/stacks/walk.h"
#include "os/windows/registers.h"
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

// A copy of the part of a stack that is in use.
class StackCopy final : public stacks::Memory {
public:
    void take(const void* stack_pointer) {
        begin_ = reinterpret_cast<uintptr_t>(stack_pointer);
        size_ = copy_readable(bytes_, stack_pointer);
    }
    bool copy(uintptr_t address, std::span<std::byte> target) noexcept override {
        if (address - begin_ > size_ || target.size() > size_ - (address - begin_)) return false;
        std::copy_n(bytes_.data() + (address - begin_), target.size(), target.data());
        return true;
    }

private:
    std::vector<std::byte> bytes_ = std::vector<std::byte>(size_t{256} << 10);
    uintptr_t begin_ = 0;
    size_t size_ = 0;
};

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
Stack stack_of_sleeper(uint32_t thread_id) {
    const Handle thread = open_own_thread(thread_id, THREAD_SUSPEND_RESUME | THREAD_GET_CONTEXT);
    StackCopy stack;
    if (!thread || thread_id == GetCurrentThreadId() || SuspendThread(thread.get()) == static_cast<DWORD>(-1))
        return {};
    CONTEXT context{};
    context.ContextFlags = CONTEXT_FULL;  // NOLINT(misc-redundant-expression): the macro repeats a bit.
    const bool is_read = GetThreadContext(thread.get(), &context) != 0;
    const StackTop top = top_of(context);
    if (is_read) stack.take(top.stack);
    ResumeThread(thread.get());
    return is_read ? stacks::walk_other_stack(top, stack) : Stack();
}

}  // namespace signalbox
