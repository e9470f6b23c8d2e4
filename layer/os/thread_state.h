// What the system tells of this process's other threads. Asking does not touch them.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "os/call_stack.h"

namespace signalbox {

uint32_t main_thread_id() noexcept;
bool is_thread_alive(uint32_t thread_id) noexcept;
std::vector<uint32_t> all_threads();

struct Sleep {
    enum class Reason { unknown, mutex, join };

    StackTop top;
    Reason reason = Reason::unknown;
    uint32_t other_thread = 0;  // Which holds the mutex, or is being joined.
    uint64_t mutex = 0;         // Its address.
    bool has_timeout = false;
};

// Nothing if the thread is running or has ended, or the system does not say.
std::optional<Sleep> sleep_of(uint32_t thread_id);

// Empty if the thread is not seen to stay asleep for as long as the walk takes.
Stack stack_of_sleeper(uint32_t thread_id);

}  // namespace signalbox
