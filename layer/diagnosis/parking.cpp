#include "diagnosis/parking.h"

namespace signalbox::diagnosis {

void RecentSleeps::note_tick() {
    constexpr uint32_t half_a_stall_time = 5;
    if (++age_ticks_ < half_a_stall_time) return;
    age_ticks_ = 0;
    sleeps_.clear();
}

std::optional<Sleep> RecentSleeps::of(uint32_t thread) {
    const auto [entry, is_new] = sleeps_.try_emplace(thread);
    const std::optional<Sleep> before = entry->second;
    if (!is_new && (!before || before->other_thread == 0)) return before;
    const std::optional<Sleep>& now = entry->second =
        is_thread_alive(thread) ? std::optional(sleep_of(thread).value_or(Sleep())) : std::nullopt;
    // Threads meet at a mutex all the time, and are through in a moment.
    const bool has_lasted = now && before && now->other_thread == before->other_thread && now->mutex == before->mutex;
    return now && !has_lasted ? Sleep() : now;
}

Parking::Threads Parking::look(uint32_t stall_ms) const {
    Threads threads{.is_quiet = !ThreadTable::get().has_unwatched_threads()};
    for (const WaitAnalysis& analysis : all_) {
        const Waiter& waiter = *analysis.waiter;
        if (!waiter.is_for_swapchain() && analysis.trail.cause < Cause::running && waiter.is_waiting() &&
            waiter.quiet_ms >= stall_ms / 2) {
            threads.stuck.emplace(waiter.thread, &analysis);
        }
    }
    std::map<uint32_t, bool> is_busy{{main_thread_id(), false}};
    std::set<uint32_t> in_call;
    for (const User& user : users_) {
        is_busy[user.thread] |= user.idle_ms < stall_ms;
        if (user.waiter && user.waiter->in_call) in_call.insert(user.thread);
    }
    for (const auto& [thread, busy] : is_busy) {
        threads.is_quiet &= !busy;
        const bool is_stuck = threads.stuck.contains(thread);
        // What a thread sleeps on inside a Vulkan call is the driver's business.
        std::optional<Sleep> outside = Sleep();
        if (!in_call.contains(thread) && !busy && !is_stuck) {
            outside = sleeps_.of(thread);
        } else if (!in_call.contains(thread) && !is_thread_alive(thread)) {
            outside.reset();
        }
        if (!outside) continue;
        const Sleep& sleep = *outside;
        threads.sleeps[thread] = sleep;
        threads.awaited.emplace(sleep.other_thread, sleep.reason);
        threads.has_free_thread |= !is_stuck && sleep.other_thread == 0;
    }
    return threads;
}

// The one thread that signals it, if there is reason to think so. A first signal of the waiter's own may be a greeting,
// which the others answer in their own time.
uint32_t Parking::Threads::signaller_of(const WaitAnalysis& analysis) const {
    const Root& root = analysis.root;
    const bool is_greeting = root.only_signaller == analysis.waiter->thread && !root.by_habit && !is_quiet;
    const bool is_alone = analysis.waiter->awaited.size() == 1 || !analysis.waiter->any;
    return is_alone && !is_greeting && sleeps.contains(root.only_signaller) ? root.only_signaller : 0;
}

// Whether a thread is free, or waits for something that a free thread can bring about. It follows the one thread that
// each depends on, and where there is no such thread, any other will do.
bool Parking::Threads::can_go_on(uint32_t thread) const {
    std::set<uint32_t> visited;
    bool has_tried_all = false;
    for (std::vector<uint32_t> open{thread}; !open.empty();) {
        const uint32_t next = open.back();
        open.pop_back();
        if (!visited.insert(next).second) continue;
        const auto waiting = stuck.find(next);
        if (waiting == stuck.end()) {
            const auto sleep = sleeps.find(next);
            if (sleep == sleeps.end() || sleep->second.other_thread == 0) return true;
            open.push_back(sleep->second.other_thread);
        } else if (!waiting->second->may_be_parked) {
            continue;
        } else if (const uint32_t signaller = signaller_of(*waiting->second)) {
            open.push_back(signaller);
        } else if (!is_quiet || has_free_thread) {
            return true;
        } else if (!std::exchange(has_tried_all, true)) {
            for (const auto& [other, sleep] : sleeps) open.push_back(other);
        }
    }
    return false;
}

bool Parking::is_parked(const WaitAnalysis& analysis) {
    if (!analysis.may_be_parked) return false;
    const Waiter& waiter = *analysis.waiter;
    const uint32_t stall_ms = waiter.device->settings.stall_ms;
    if (!by_stall_time_.contains(stall_ms)) by_stall_time_.emplace(stall_ms, look(stall_ms));
    const Threads& threads = by_stall_time_[stall_ms];

    if (threads.awaited.contains({waiter.thread, Sleep::Reason::mutex})) return false;
    const bool is_no_worker = waiter.thread == main_thread_id() || waiter.thread == waiter.device->creator ||
                              threads.awaited.contains({waiter.thread, Sleep::Reason::join}) ||
                              analysis.root.holds_work;
    return !(is_no_worker && threads.is_quiet) && threads.can_go_on(waiter.thread);
}

}  // namespace signalbox::diagnosis
