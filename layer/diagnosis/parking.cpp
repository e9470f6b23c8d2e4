#include "diagnosis/parking.h"

#include <set>

#include "os/thread_state.h"

namespace signalbox::diagnosis {
namespace {

class Threads {
public:
    Threads(const Outlook& subject, std::span<const Outlook> all, std::span<const User> users)
        : waiter_(*subject.waiter), all_(all) {
        std::set<uint32_t> busy;
        std::set<uint32_t> others{main_thread_id()};
        for (const User& user : users) {
            others.insert(user.thread);
            if (user.idle_ms < waiter_.device->settings.stall_ms) busy.insert(user.thread);
        }
        is_quiet_ = busy.empty();
        for (const uint32_t thread : others) {
            if (!is_thread_alive(thread)) continue;
            const bool looks = thread != waiter_.thread && !busy.contains(thread) && !outlook_of(thread);
            sleeps_[thread] = looks ? sleep_of(thread).value_or(Sleep()) : Sleep();
        }
    }

    // No thread has worked for a whole period.
    bool is_quiet() const { return is_quiet_; }

    bool is_awaited(Sleep::Reason reason) const {
        return std::ranges::any_of(sleeps_, [&](const auto& entry) {
            return entry.second.reason == reason && entry.second.other_thread == waiter_.thread;
        });
    }

    // The one thread that signals it, if there is reason to think so. A first signal of the waiter's own may be a
    // greeting, which the others answer in their own time.
    uint32_t signaller_of(const Outlook& outlook) const {
        const Root& root = outlook.root;
        const bool is_greeting = root.only_signaller == outlook.waiter->thread && !root.by_habit && !is_quiet_;
        const bool is_alone = outlook.waiter->wishes.size() == 1 || !outlook.waiter->any;
        return is_alone && !is_greeting && sleeps_.contains(root.only_signaller) ? root.only_signaller : 0;
    }

    // Whether a thread is free, or waits for something that a free thread can bring about.
    bool can_go_on(uint32_t thread) {
        if (!visited_.insert(thread).second) return false;
        const Outlook* outlook = outlook_of(thread);
        if (!outlook) {
            const auto sleep = sleeps_.find(thread);
            return sleep == sleeps_.end() || sleep->second.other_thread == 0 || can_go_on(sleep->second.other_thread);
        }
        if (!outlook->may_be_parked) return false;
        if (const uint32_t signaller = signaller_of(*outlook)) return can_go_on(signaller);
        return !is_quiet_ || std::ranges::any_of(sleeps_, [&](const auto& entry) { return can_go_on(entry.first); });
    }

private:
    // Null for a thread that is not stuck in Vulkan.
    const Outlook* outlook_of(uint32_t thread) const {
        const auto found = std::ranges::find_if(all_, [&](const Outlook& outlook) {
            const Waiter& waiter = *outlook.waiter;
            return waiter.thread == thread && !waiter.is_for_swapchain() && outlook.trail.cause < Cause::running &&
                   waiter.is_waiting() && waiter.quiet_ms >= waiter_.device->settings.stall_ms / 2;
        });
        return found == all_.end() ? nullptr : &*found;
    }

    const Waiter& waiter_;
    std::span<const Outlook> all_;
    bool is_quiet_ = false;
    std::map<uint32_t, Sleep> sleeps_;  // Of the live threads that have used a device, and the main thread.
    std::set<uint32_t> visited_;
};

}  // namespace

bool is_parked(const Outlook& outlook, std::span<const Outlook> all, std::span<const User> users) {
    const Waiter& waiter = *outlook.waiter;
    Threads threads(outlook, all, users);
    if (threads.is_awaited(Sleep::Reason::mutex)) return false;
    const bool is_no_worker = waiter.thread == main_thread_id() || waiter.thread == waiter.device->creator ||
                              threads.is_awaited(Sleep::Reason::join) || outlook.root.holds_work;
    return !(is_no_worker && threads.is_quiet()) && threads.can_go_on(waiter.thread);
}

}  // namespace signalbox::diagnosis
