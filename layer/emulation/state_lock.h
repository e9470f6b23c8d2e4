// The one lock of a device's emulation. It guards everything but atomics and constants.
//
// It is unlocked for every driver call that submits or can block, but for the brief waits by which StatusHabit learns.
// A function that takes a StateLock& may unlock it for a while, so its caller must expect the state to have changed.
// One that does not keeps it locked throughout.
#pragma once

#include <algorithm>

#include "support/deadline.h"
#include "support/mutex.h"

namespace signalbox::emulation {

// What the annotations name in place of State::mutex. Each part reaches that through a reference of its own, and the
// compiler cannot tell that they are all the same. No code uses two devices at once. This is never defined.
extern Mutex state_mutex;

// For a pooled object's clear(), which runs where its last reference is dropped, out of the compiler's sight.
inline void assume_state_locked() SIGNALBOX_LOCK_NOTE(assert_capability(state_mutex)) {}

// No thread blocks for longer than this at a time. A driver announces a lost device only when asked, and its fence
// waits cannot be interrupted.
inline constexpr uint64_t longest_sleep_ns = second_ns;

// The bodies here are unchecked, since this is where `state_mutex` meets the real mutex.
class SIGNALBOX_LOCK_NOTE(scoped_lockable) StateLock {
public:
    explicit StateLock(Mutex& mutex) SIGNALBOX_ACQUIRES(state_mutex) SIGNALBOX_UNCHECKED_LOCKING : mutex_(mutex) {
        mutex_.lock_with_backoff();
    }
    StateLock(const StateLock&) = delete;
    StateLock& operator=(const StateLock&) = delete;
    ~StateLock() SIGNALBOX_RELEASES() SIGNALBOX_UNCHECKED_LOCKING { mutex_.unlock(); }

    // Returns what `call` does. The compiler checks that lambda as code that does not hold the lock.
    template <class Call>
    auto unlocked(Call call) SIGNALBOX_REQUIRES(state_mutex) SIGNALBOX_UNCHECKED_LOCKING {
        struct Relock {
            ~Relock() SIGNALBOX_UNCHECKED_LOCKING { mutex.lock_with_backoff(); }
            Mutex& mutex;
        };
        mutex_.unlock();
        const Relock relock{mutex_};
        return call();
    }

    void wait(Condition& condition) SIGNALBOX_REQUIRES(state_mutex) SIGNALBOX_UNCHECKED_LOCKING {
        condition.wait(mutex_);
    }
    // Waits for at most the longest sleep. True if the time ran out.
    bool sleep_on(Condition& condition, uint64_t nanoseconds)
        SIGNALBOX_REQUIRES(state_mutex) SIGNALBOX_UNCHECKED_LOCKING {
        const std::chrono::nanoseconds pause(std::min(nanoseconds, longest_sleep_ns));
        return !condition.wait_until(mutex_, std::chrono::steady_clock::now() + pause);
    }

private:
    Mutex& mutex_;
};

}  // namespace signalbox::emulation
