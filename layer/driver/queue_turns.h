// Lets one thread at a time use each of a device's queues. Unlike with a mutex, a thread can give up waiting.
#pragma once

#include <vector>

#include "support/mutex.h"

namespace signalbox {

class QueueTurns {
public:
    // Ends a turn that has been taken, when it goes out of scope.
    class Turn {
    public:
        Turn(QueueTurns& turns, uint32_t queue) : turns_(turns), queue_(queue) {}
        Turn(const Turn&) = delete;
        Turn& operator=(const Turn&) = delete;
        ~Turn() { turns_.end(queue_); }

    private:
        QueueTurns& turns_;
        uint32_t queue_;
    };

    explicit QueueTurns(size_t queues) : taken_(queues) {}

    void take(uint32_t queue) {
        const Lock lock(mutex_);
        while (taken_[queue]) ended_.wait(mutex_);
        taken_[queue] = true;
    }
    bool try_to_take(uint32_t queue, std::chrono::nanoseconds patience) {
        const auto end = std::chrono::steady_clock::now() + patience;
        const Lock lock(mutex_);
        while (taken_[queue]) {
            if (!ended_.wait_until(mutex_, end)) return false;
        }
        taken_[queue] = true;
        return true;
    }
    void end(uint32_t queue) {
        const Lock lock(mutex_);
        taken_[queue] = false;
        ended_.notify_all();
    }

private:
    Mutex mutex_;
    Condition ended_;
    std::vector<bool> taken_ SIGNALBOX_GUARDED_BY(mutex_);
};

}  // namespace signalbox
