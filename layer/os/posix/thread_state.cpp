#include "os/thread_state.h"

#include <dirent.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <memory>
#include <sstream>
#include <thread>

#include "os/files.h"
#include "os/memory_probe.h"
#include "os/posix/descriptor.h"
#include "os/posix/thread_block.h"
#include "os/process.h"
#include "os/sandbox.h"
#include "support/concat.h"

namespace signalbox {
namespace {

// The system call's number and six arguments, the stack pointer and the code address; or "running".
std::string system_call_of(uint32_t thread_id) {
    constexpr size_t longest = 256;
    if (is_sandboxed()) return {};
    return read_small_file(concat("/proc/self/task/", thread_id, "/syscall"), longest).bytes;
}

// Zero unless the word is the lock of a mutex that is held. Only glibc records the owner of an ordinary mutex.
uint32_t owner_of_mutex([[maybe_unused]] uintptr_t word) {
#ifdef __GLIBC__
    pthread_mutex_t mutex{};
    if (copy_readable(std::as_writable_bytes(std::span(&mutex, 1)), reinterpret_cast<void*>(word)) != sizeof mutex)
        return 0;
    constexpr int all_kinds = 0x3ff;
    const auto& state = mutex.__data;
    const bool is_held = state.__lock != 0 && state.__nusers > 0 && (state.__kind & ~all_kinds) == 0;
    return is_held ? static_cast<uint32_t>(state.__owner) : 0;
#else
    return 0;
#endif
}

void explain_futex(Sleep& sleep, uintptr_t word, uintptr_t operation, uint32_t expected) {
    constexpr uint32_t contended = 2;
    const auto command = static_cast<int>(operation) & FUTEX_CMD_MASK;
    const bool waits = command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET;
    // The kernel clears a word of a thread's block when that thread ends. Older C libraries keep its ID there.
    const bool may_join = waits && (operation & FUTEX_PRIVATE_FLAG) == 0;
    const uint32_t joined = may_join ? thread_with_block_at(word) : 0;
    if (joined != 0 || (may_join && expected != contended && is_thread_alive(expected))) {
        sleep = {sleep.top, Sleep::Reason::join, joined != 0 ? joined : expected};
    } else if (command == FUTEX_LOCK_PI || (waits && (expected == contended || (expected & FUTEX_WAITERS) != 0))) {
        const uint32_t owner = owner_of_mutex(word);
        if (is_thread_alive(owner)) sleep = {sleep.top, Sleep::Reason::mutex, owner, word};
    }
}

std::optional<Sleep> read_sleep(const std::string& system_call) {
    std::istringstream fields(system_call);
    long number = 0;
    std::array<uintptr_t, 8> words{};
    fields >> number >> std::hex;
    for (uintptr_t& word : words) fields >> word;
    if (!fields) return std::nullopt;
    Sleep sleep{{reinterpret_cast<void*>(words[7]), reinterpret_cast<void*>(words[6])}};
    if (number == SYS_futex) explain_futex(sleep, words[0], words[1], static_cast<uint32_t>(words[2]));
    sleep.has_timeout = number == SYS_futex && words[3] != 0;
    return sleep;
}

}  // namespace

uint32_t main_thread_id() noexcept {
    return process_id();
}

bool is_thread_alive(uint32_t thread_id) noexcept {
    return thread_id != 0 && syscall(SYS_tgkill, getpid(), thread_id, 0) == 0;
}

std::vector<uint32_t> all_threads() {
    std::vector<uint32_t> threads;
    const int listing = is_sandboxed() ? -1 : open_descriptor("/proc/self/task", O_RDONLY | O_DIRECTORY);
    if (listing < 0) return threads;
    const auto close_folder = [](DIR* open) { closedir(open); };
    const std::unique_ptr<DIR, decltype(close_folder)> folder(fdopendir(listing));
    if (!folder) close(listing);
    while (const dirent* entry = folder ? readdir(folder.get()) : nullptr) {
        if (const int id = std::atoi(entry->d_name); id > 0) threads.push_back(static_cast<uint32_t>(id));
    }
    return threads;
}

std::optional<Sleep> sleep_of(uint32_t thread_id) {
    return read_sleep(system_call_of(thread_id));
}

Stack stack_of_sleeper(uint32_t thread_id) {
    constexpr int most_tries = 10;
    for (int tries = 0; tries < most_tries; ++tries) {
        const std::string before = system_call_of(thread_id);
        if (before.empty()) break;
        if (const std::optional<Sleep> sleep = read_sleep(before)) {
            const Stack stack = stack_from(sleep->top);
            if (system_call_of(thread_id) == before) return stack;
        }
        std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
    return {};
}

}  // namespace signalbox
