// The layer's own threads, and what it remembers about the application's.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>

#include "os/compiler.h"
#include "os/layer_thread.h"
#include "os/process.h"

namespace signalbox {

namespace detail {
SIGNALBOX_THREAD_LOCAL uint32_t remembered_id = 0;
SIGNALBOX_THREAD_LOCAL uint32_t scopes_without_names = 0;
SIGNALBOX_COLD void remember_thread(uint32_t thread_id) noexcept;
inline constinit std::atomic<bool> exiting{false};
}  // namespace detail

// The watchdog's record of the calling thread, or null. Its type belongs to diagnosis/.
SIGNALBOX_THREAD_LOCAL void* own_thread_record = nullptr;

// The calling thread's ID. Its name is kept on the first call, for messages written after the thread has gone.
inline uint32_t remembered_thread_id() noexcept {
    const uint32_t id = current_thread_id();
    if (detail::remembered_id != id) detail::remember_thread(id);
    return id;
}

// While one exists, describe_thread() gives the calling thread only numbers. A name costs system calls.
class WithoutThreadNames {
public:
    WithoutThreadNames() noexcept { ++detail::scopes_without_names; }
    WithoutThreadNames(const WithoutThreadNames&) = delete;
    WithoutThreadNames& operator=(const WithoutThreadNames&) = delete;
    ~WithoutThreadNames() { --detail::scopes_without_names; }
};

// `thread "render"`, or `thread 4242` where it has no name.
std::string describe_thread(uint32_t thread_id);

// True once exit() has begun, when the layers below and the driver may no longer be called unasked. Relaxed: it
// guards no data, and LeaveToCallDown has the exact answer.
inline bool process_is_exiting() noexcept {
    return detail::exiting.load(std::memory_order_relaxed) || exit_has_killed_other_threads();
}

// A thread of the layer holds one around its calls down, and makes them only if it converts to true. Exit waits for
// those that exist, for two seconds at most, and later ones are false.
class LeaveToCallDown {
public:
    LeaveToCallDown() noexcept;
    LeaveToCallDown(const LeaveToCallDown&) = delete;
    LeaveToCallDown& operator=(const LeaveToCallDown&) = delete;
    ~LeaveToCallDown();

    explicit operator bool() const { return granted_; }
    // For long work: true if exit is now waiting for a leave of the calling thread's.
    static bool revoked() noexcept { return process_is_exiting() && held(); }

private:
    static bool held() noexcept;

    bool granted_;
};

// Runs the handlers around every fork(), in the forking thread.
void on_fork(void (*before)(), void (*after)()) noexcept;

}  // namespace signalbox
