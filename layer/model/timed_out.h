// The last host wait for an object, if it ran out of time.
#pragma once

#include <atomic>
#include <optional>

#include "model/object.h"

namespace signalbox {

class TimedOut {
public:
    // These take no lock, since a program may poll. Relaxed, as they only add a sentence to a message.
    void note(uint64_t timeout, uint64_t value, const Origin& origin) {
        thread_.store(origin.thread, std::memory_order_relaxed);
        stack_.store(origin.stack, std::memory_order_release);
        value_.store(value, std::memory_order_relaxed);
        timeout_.store(timeout, std::memory_order_relaxed);
    }
    void forget() { timeout_.store(none, std::memory_order_relaxed); }
    std::optional<uint64_t> timeout() const {
        const uint64_t timeout = timeout_.load(std::memory_order_relaxed);
        return timeout == none ? std::nullopt : std::optional(timeout);
    }
    // Of a timeline.
    uint64_t value() const { return value_.load(std::memory_order_relaxed); }
    uint32_t thread() const { return thread_.load(std::memory_order_relaxed); }
    Stack stack() const { return stack_.load(std::memory_order_acquire); }

private:
    static constexpr uint64_t none = UINT64_MAX;

    std::atomic<uint64_t> timeout_{none};
    std::atomic<uint64_t> value_{0};
    std::atomic<uint32_t> thread_{0};
    std::atomic<Stack> stack_{Stack()};
};

}  // namespace signalbox
