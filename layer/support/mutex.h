// The layer's mutex, and the words by which Clang checks which lock guards what (-Wthread-safety, in scripts/lint).
// The standard library's own types carry no such annotations everywhere.
#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>

#include "os/compiler.h"

#ifdef __clang__
#define SIGNALBOX_LOCK_NOTE(note) __attribute__((note))
#else
#define SIGNALBOX_LOCK_NOTE(note)
#endif

// On a member: it, or what it points to, is used only with that mutex held.
#define SIGNALBOX_GUARDED_BY(mutex) SIGNALBOX_LOCK_NOTE(guarded_by(mutex))
#define SIGNALBOX_POINTEE_GUARDED_BY(mutex) SIGNALBOX_LOCK_NOTE(pt_guarded_by(mutex))
// On a function: what its caller must hold or must not hold, and what it takes or gives up.
#define SIGNALBOX_REQUIRES(...) SIGNALBOX_LOCK_NOTE(requires_capability(__VA_ARGS__))
#define SIGNALBOX_EXCLUDES(...) SIGNALBOX_LOCK_NOTE(locks_excluded(__VA_ARGS__))
#define SIGNALBOX_ACQUIRES(...) SIGNALBOX_LOCK_NOTE(acquire_capability(__VA_ARGS__))
#define SIGNALBOX_RELEASES(...) SIGNALBOX_LOCK_NOTE(release_capability(__VA_ARGS__))
#define SIGNALBOX_RETURNS_MUTEX(mutex) SIGNALBOX_LOCK_NOTE(lock_returned(mutex))
// For a function whose locking the compiler cannot follow. Say why beside it.
#define SIGNALBOX_UNCHECKED_LOCKING SIGNALBOX_LOCK_NOTE(no_thread_safety_analysis)

namespace signalbox {

class SIGNALBOX_LOCK_NOTE(capability("mutex")) Mutex {
public:
    void lock() SIGNALBOX_ACQUIRES() SIGNALBOX_UNCHECKED_LOCKING { native_.lock(); }
    void unlock() SIGNALBOX_RELEASES() SIGNALBOX_UNCHECKED_LOCKING { native_.unlock(); }
    bool try_lock() SIGNALBOX_LOCK_NOTE(try_acquire_capability(true)) SIGNALBOX_UNCHECKED_LOCKING {
        return native_.try_lock();
    }
    // For a mutex that busy threads take many times a frame, each time briefly. A thread that finds it taken stays
    // away for some microseconds before it tries again. The other thread then runs on with a warm cache, and neither
    // enters the kernel; handing the mutex over at every call would cost several times the work that it guards.
    void lock_with_backoff() SIGNALBOX_ACQUIRES() SIGNALBOX_UNCHECKED_LOCKING {
        if (!native_.try_lock()) back_off_and_lock();
    }
    // Tells the compiler that the caller holds it, where that cannot be seen, as inside a lambda. Checks nothing.
    void assume_held() const SIGNALBOX_LOCK_NOTE(assert_capability(this)) {}

private:
    friend class Lock;
    friend class Condition;

    SIGNALBOX_COLD SIGNALBOX_NOINLINE void back_off_and_lock() {
        using namespace std::chrono_literals;
        // A shorter pause does not pay for the cache lines that move at each hand-over.
        constexpr auto pause = 10us;
        constexpr int most_tries = 8;
        for (int tries = 0; tries < most_tries; ++tries) {
            const auto end = std::chrono::steady_clock::now() + pause;
            while (std::chrono::steady_clock::now() < end) continue;
            if (native_.try_lock()) return;
        }
        native_.lock();
    }

    std::mutex native_;
};

// Holds a mutex for a scope. It may be given up and taken again meanwhile.
class SIGNALBOX_LOCK_NOTE(scoped_lockable) Lock {
public:
    explicit Lock(Mutex& mutex) SIGNALBOX_ACQUIRES(mutex) : native_(mutex.native_) {}
    Lock(const Lock&) = delete;
    Lock& operator=(const Lock&) = delete;
    ~Lock() SIGNALBOX_RELEASES() {}

    void lock() SIGNALBOX_ACQUIRES() { native_.lock(); }
    void unlock() SIGNALBOX_RELEASES() { native_.unlock(); }

private:
    std::unique_lock<std::mutex> native_;
};

// A condition variable. Wait in a loop that tests the condition: the compiler checks that, but not a lambda.
class Condition {
public:
    void notify_one() noexcept { native_.notify_one(); }
    void notify_all() noexcept { native_.notify_all(); }

    void wait(Mutex& mutex) SIGNALBOX_REQUIRES(mutex) {
        std::unique_lock held(mutex.native_, std::adopt_lock);
        native_.wait(held);
        held.release();
    }
    // False if the time has come.
    bool wait_until(Mutex& mutex, std::chrono::steady_clock::time_point time) SIGNALBOX_REQUIRES(mutex) {
        std::unique_lock held(mutex.native_, std::adopt_lock);
        const std::cv_status status = native_.wait_until(held, time);
        held.release();
        return status == std::cv_status::no_timeout;
    }

private:
    std::condition_variable native_;
};

}  // namespace signalbox
