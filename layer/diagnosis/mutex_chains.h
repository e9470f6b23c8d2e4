// Threads that wait for each other outside Vulkan: for a mutex that another holds, or to join it.
#pragma once

#include <functional>
#include <set>
#include <span>
#include <string>

#include "diagnosis/waiters.h"
#include "os/thread_state.h"

namespace signalbox::diagnosis {

struct MutexChain {
    struct Link {
        bool operator==(const Link&) const = default;

        uint32_t thread;
        Sleep::Reason reason;
        uint32_t awaited_thread;
    };

    // From a thread to one that waits for no other, or until it comes round.
    static MutexChain follow(uint32_t thread, const std::function<Sleep(uint32_t)>& sleep_of_thread);

    bool has_mutex() const;
    // `thread "a" waits for a mutex which thread "b" holds, and that waits to join thread "c"`
    std::string describe() const;

    std::vector<Link> links;
    // It ends in a cycle of two or more threads, of which none waits with a timeout.
    bool is_deadlock = false;
};

// One sentence, for a chain that is a deadlock.
std::string describe_deadlock(const MutexChain& chain);

// Finds the deadlocks that hold up a thread which has used a device. No Vulkan call need be waiting for that.
class MutexDeadlocks {
public:
    // Call it once in each stall time. A deadlock is returned once, when it has been seen twice in a row.
    std::optional<MutexChain> look(std::span<const User> users);

private:
    std::map<uint32_t, uint64_t> work_before_;
    std::vector<std::vector<MutexChain::Link>> seen_before_;
    std::set<uint32_t> reported_threads_;
};

}  // namespace signalbox::diagnosis
