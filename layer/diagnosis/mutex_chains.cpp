#include "diagnosis/mutex_chains.h"

#include <algorithm>

#include "support/concat.h"

namespace signalbox::diagnosis {

MutexChain MutexChain::follow(uint32_t thread, const std::function<Sleep(uint32_t)>& sleep_of_thread) {
    MutexChain chain;
    size_t first_untimed = 0;  // No link from here on has a timeout.
    for (std::map<uint32_t, size_t> places;;) {
        if (const auto [place, is_new] = places.try_emplace(thread, chain.links.size()); !is_new) {
            // A thread that locks its own mutex again may be using it as a semaphore, which another will unlock.
            chain.is_deadlock = chain.links.size() - place->second > 1 && place->second >= first_untimed;
            return chain;
        }
        const Sleep sleep = sleep_of_thread(thread);
        if (sleep.other_thread == 0) return chain;
        chain.links.push_back({thread, sleep.reason, sleep.other_thread});
        if (sleep.has_timeout) first_untimed = chain.links.size();
        thread = sleep.other_thread;
    }
}

bool MutexChain::has_mutex() const {
    return std::ranges::count(links, Sleep::Reason::mutex, &Link::reason) > 0;
}

std::string MutexChain::describe() const {
    constexpr size_t most_told = 6;
    std::string text = describe_thread(links.front().thread);
    for (size_t i = 0; i < std::min(links.size(), most_told); ++i) {
        const std::string other = describe_thread(links[i].awaited_thread);
        text += concat(i == 0 ? "" : ", and that", links[i].reason == Sleep::Reason::mutex
                                                       ? concat(" waits for a mutex which ", other, " holds")
                                                       : concat(" waits to join ", other));
    }
    if (links.size() > most_told)
        text += concat(", and so on for ", links.size() - most_told, " more steps, to ",
                       describe_thread(links.back().awaited_thread));
    return text;
}

std::string describe_deadlock(const MutexChain& chain) {
    return concat("Threads are deadlocked: ", chain.describe(), ".");
}

std::optional<MutexChain> MutexDeadlocks::look(std::span<const User> users) {
    const auto seen_before = std::exchange(seen_before_, {});
    if (work_before_.size() > 2 * users.size()) work_before_.clear();  // Of threads that have ended.
    std::map<uint32_t, Sleep> sleeps;
    const auto sleep_of_thread = [&](uint32_t thread) {
        const auto [entry, is_new] = sleeps.try_emplace(thread);
        if (is_new) entry->second = sleep_of(thread).value_or(Sleep());
        return entry->second;
    };
    for (const User& user : users) {
        // What a thread sleeps on inside a Vulkan call is the driver's business.
        if (user.waiter && user.waiter->in_call) sleeps[user.thread] = {};
    }
    for (const User& user : users) {
        const uint64_t calls = user.work + user.asks;
        if (std::exchange(work_before_[user.thread], calls) != calls) continue;
        MutexChain chain = MutexChain::follow(user.thread, sleep_of_thread);
        const auto is_reported = [&](const MutexChain::Link& link) { return reported_threads_.contains(link.thread); };
        if (!chain.is_deadlock || std::ranges::any_of(chain.links, is_reported)) continue;
        if (std::ranges::count(seen_before, chain.links) == 0) {
            seen_before_.push_back(chain.links);
            continue;
        }
        for (const MutexChain::Link& link : chain.links) reported_threads_.insert(link.thread);
        return chain;
    }
    return std::nullopt;
}

}  // namespace signalbox::diagnosis
