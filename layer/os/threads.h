// The layer's own threads, and what it remembers about the application's.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <thread>

#include "os/process.h"

namespace signalbox {

namespace detail {
[[gnu::tls_model("initial-exec")]] inline constinit thread_local uint32_t remembered_id = 0;
[[gnu::cold]] void remember_thread(uint32_t thread_id) noexcept;
}  // namespace detail

// Starts a named thread that takes none of the application's signals. Not joinable if the system refused it.
std::thread start_layer_thread(const char* name, std::function<void()> body) noexcept;

// The calling thread's ID. Its name is kept on the first call, for messages written after the thread has gone.
inline uint32_t remembered_thread_id() noexcept {
    const uint32_t id = current_thread_id();
    if (detail::remembered_id != id) detail::remember_thread(id);
    return id;
}

// `thread "render"`, or `thread 4242` where it has no name.
std::string describe_thread(uint32_t thread_id);

// True once exit() is running destructors, when the driver may no longer be called unasked.
bool process_is_exiting() noexcept;

// Runs the handlers around every fork(), in the forking thread.
void on_fork(void (*before)(), void (*after)()) noexcept;

}  // namespace signalbox
