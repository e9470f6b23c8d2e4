// The host process and its threads.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "os/compiler.h"
#include "support/mutex.h"

namespace signalbox {

namespace detail {
SIGNALBOX_THREAD_LOCAL uint32_t cached_thread_id = 0;
inline constinit std::atomic<uint32_t> forks = 0;
uint32_t fetch_thread_id() noexcept;
}  // namespace detail

uint32_t process_id() noexcept;

// The system's number for the calling thread, as a debugger shows it. Never allocates.
inline uint32_t current_thread_id() noexcept {
#ifdef _WIN32
    return detail::fetch_thread_id();  // Quicker than MinGW's thread-local storage.
#else
    return detail::cached_thread_id != 0 ? detail::cached_thread_id : detail::fetch_thread_id();
#endif
}

// Empty if the thread has ended, and in a sandbox.
std::string thread_name(uint32_t thread_id);

// Linux keeps the first 15 bytes.
void name_current_thread(const char* name) noexcept;

// Windows kills them before it lets libraries clean up, and those may still call the layer.
#ifdef _WIN32
bool exit_has_killed_other_threads() noexcept;
#else
constexpr bool exit_has_killed_other_threads() noexcept {
    return false;
}
#endif

// Grows in a forked child, and in that last stage of exit. An object made under another generation has lost its
// threads, and its locks may be held. Relaxed: the count changes only while there is one thread.
inline uint32_t fork_generation() noexcept {
    return detail::forks.load(std::memory_order_relaxed) + (exit_has_killed_other_threads() ? 1 : 0);
}

// One mutex that fork waits for, so a child never finds it held. For short, rare sections that take no other lock.
Mutex& fork_safe_mutex() noexcept;

// True with rights that the person who started the process lacks: set-user-ID, set-group-ID or file capabilities.
bool is_privileged() noexcept;

// Every variable, as name and value.
std::vector<std::pair<std::string, std::string>> environment_variables();

// Stops in the debugger; without one, ends the process.
void break_into_debugger() noexcept;

// "2030-01-31T12:00:00.000Z"
std::string utc_time_now();

}  // namespace signalbox
