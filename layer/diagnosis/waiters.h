// Turns samples of the threads into who has been waiting for what, and for how long.
//
// thread_record.h says what it means for a thread to work, and to ask. Time is the sum of the watchdog's ticks, so a
// debugger pause or a suspend adds nothing.
#pragma once

#include <map>
#include <span>

#include "diagnosis/cause.h"
#include "diagnosis/watched_device.h"

namespace signalbox::diagnosis {

// A thread that is blocked, or has only asked since its last work; or a swapchain whose acquires keep failing.
struct Waiter {
    // One of the things that it waits for.
    struct Entry {
        Target target;
        uint64_t unasked_ms = 0;
    };

    bool polls() const { return tries > 0; }
    // One that has asked a few times and then no more has given up.
    bool is_waiting() const { return in_call || (asked && tries >= 3); }
    bool is_for_swapchain() const { return !record; }

    uint32_t thread = 0;
    ThreadRecord* record = nullptr;
    uint64_t work = 0;
    WatchedDevice* device = nullptr;  // Whose settings apply.
    const char* call = "";
    std::vector<Entry> awaited;
    bool any = false;
    bool in_call = false;
    bool asked = false;  // Since the sample before the last.
    uint64_t tries = 0;
    uint64_t age_ms = 0;

    // Kept for the watchdog.
    std::optional<uint64_t> fingerprint;  // Of what it depends on.
    uint64_t quiet_ms = 0;                // Since that last changed.
    uint64_t deferred_ms = 0;             // The part of that in which another thread was waiting for long work.
    bool has_moved = false;
    std::optional<Cause> reported;
    std::shared_ptr<FollowUp> follow_up;  // Of a swapchain.
};

// A thread that has used a device. It may have ended.
struct User {
    uint32_t thread = 0;
    ThreadRecord* record = nullptr;
    uint64_t work = 0;
    uint64_t asks = 0;
    uint64_t idle_ms = 0;              // Since its last work.
    std::optional<Target> brief_wait;  // What it was waiting for in the sample that showed that work.
    std::optional<Waiter> waiter;
    std::optional<Waiter> reported;  // The last that was reported, since its last work.
};

using Devices = std::span<WatchedDevice* const>;

// While threads only wait for moments between their work, it allocates nothing.
class Waiters {
public:
    Waiters();

    // Returns the swapchains that were reported and are starved no more.
    std::vector<Waiter> update(Devices devices, uint64_t elapsed_ms);
    // The threads alone. It may come between the ticks, with no time elapsed.
    void update_threads(Devices devices, uint64_t elapsed_ms);
    void forget(const WatchedDevice& device);

    // Whether the next sample could tell more.
    bool any() const;
    // The longest waiting first.
    std::vector<Waiter*> all();
    std::span<const User> users() const { return users_; }

private:
    struct Starved {
        uint64_t last_acquire = 0;
        uint64_t refusals = 0;
        bool is_found = false;
        std::optional<Waiter> waiter;
    };

    void update_thread(User& user, ThreadRecord& record, Devices devices, uint64_t elapsed_ms);
    void pass_reports_to_swapchains();
    void update_swapchains(WatchedDevice& device, uint64_t elapsed_ms, std::vector<Waiter>& fed);

    ThreadRecord::Sample sample_;
    std::vector<User> users_;  // In the order of the records.
    std::map<std::pair<const WatchedDevice*, uint64_t>, Starved> swapchains_;
};

}  // namespace signalbox::diagnosis
