// A thread of the layer that starts when it is first needed, with the mutex and the condition that it works by.
#pragma once

#include <functional>
#include <utility>

#include "os/layer_thread.h"
#include "support/mutex.h"

namespace signalbox {

class HelperThread {
public:
    // `body` must return once stopping() is true.
    HelperThread(const char* name, std::function<void()> body) : name_(name), body_(std::move(body)) {}

    // False if the system refuses a thread, or after stop().
    bool start_once() SIGNALBOX_REQUIRES(mutex) {
        if (!thread_.joinable() && !stopping_) thread_ = start_layer_thread(name_, [this] { body_(); });
        return thread_.joinable();
    }
    bool stopping() const SIGNALBOX_REQUIRES(mutex) { return stopping_; }

    void stop() {
        Lock lock(mutex);
        stopping_ = true;
        changed.notify_all();
        LayerThread thread = std::move(thread_);
        lock.unlock();
        if (thread.joinable()) thread.join();
    }

    Mutex mutex;
    Condition changed;

private:
    const char* const name_;
    const std::function<void()> body_;
    bool stopping_ SIGNALBOX_GUARDED_BY(mutex) = false;
    LayerThread thread_ SIGNALBOX_GUARDED_BY(mutex);
};

}  // namespace signalbox
