// The threads of a report: those that wait in Vulkan, the others that have used a device, and whoever is blocked on
// the mutex of one. It takes their stacks without disturbing them, and folds those that are alike.
#pragma once

#include <map>

#include "diagnosis/mutex_chains.h"
#include "diagnosis/stall_graph.h"
#include "os/thread_state.h"

namespace signalbox::diagnosis {

class ThreadSnapshot {
public:
    // Takes some milliseconds, so hold no model's lock.
    ThreadSnapshot(std::span<Waiter* const> waiters, std::span<const User> users);

    ThreadSnapshot(ThreadSnapshot&&) = default;
    ThreadSnapshot& operator=(ThreadSnapshot&&) = default;

    // Sentences on the threads that cannot go on until this one does. Each starts with a space.
    std::string held_up_by(uint32_t thread) const;

    // A deadlock if there is one, or else the longest chain with a mutex in it. It has no links if there is none.
    MutexChain worst_mutex_chain() const;
    // Shows the chain's threads as stalled ones. Call it before join().
    void put_first(const MutexChain& chain);

    // Adds the other threads, first those that last supplied what is missing.
    void join(std::span<const WaitAnalysis> analyses, HangReport& report);
    // At most so many stacks of the others are printed.
    void add_stacks(HangReport& report, size_t most_printed);

private:
    struct Member {
        uint32_t thread = 0;
        bool is_waiter = false;
        Sleep sleep;
        Stack stack;
        std::optional<size_t> node;
        std::string last_action;
    };

    Member& add(uint32_t thread, ThreadRecord* record, std::optional<Stack> stack = {});
    void add_mutex_waiters();
    const Member* find(uint32_t thread) const;

    std::map<uint32_t, Member> members_;
    std::vector<Member*> order_;  // In which they are shown.
};

}  // namespace signalbox::diagnosis
