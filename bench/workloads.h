// The operations that are both timed and checked for allocations. One step() is `operations` of them.
#pragma once

#include "objects.h"

namespace signalbox::bench {

// An event and a command buffer that sets it: the smallest real work that needs no memory.
class EventWork {
public:
    EventWork();
    ~EventWork();
    EventWork(const EventWork&) = delete;
    EventWork& operator=(const EventWork&) = delete;

    VkCommandBuffer commands() const { return commands_; }
    // Waits for the commands to run, by a route that tells a layer nothing about semaphores or fences.
    void await_and_reset() const;

private:
    VkEvent event_ = VK_NULL_HANDLE;
    VkCommandBuffer commands_ = VK_NULL_HANDLE;
};

struct HostWorkload {
    static constexpr int operations = 1;
    const Device& device = Device::shared();
    Timeline timeline;
};

struct Query : HostWorkload {
    void step() { device.query(timeline.handle()); }
};

struct SatisfiedWait : HostWorkload {
    SatisfiedWait() { device.signal(timeline.next()); }
    void step() { device.wait(timeline.last()); }
};

struct Signal : HostWorkload {
    void step() { device.signal(timeline.next()); }
};

struct QueueWorkload {
    QueueWorkload() = default;
    QueueWorkload(const QueueWorkload&) = delete;
    QueueWorkload& operator=(const QueueWorkload&) = delete;
    ~QueueWorkload() { device.wait_idle(); }

    const Device& device = Device::shared();
    EventWork work;
    VkCommandBuffer commands = work.commands();
    Timeline from_host;
    Timeline from_queue;
};

struct Stream : QueueWorkload {
    static constexpr int operations = 64;

    void step() {
        submit_chain();
        device.wait(from_queue.last());
    }
    void submit_chain() {
        for (int submit = 0; submit < operations; ++submit) {
            const Point previous = from_queue.last();
            device.submit(previous, commands, from_queue.next());
        }
    }
};

struct RoundTrip : QueueWorkload {
    static constexpr int operations = 1;

    void step() {
        device.submit(from_host.next(), commands, from_queue.next());
        device.signal(from_host.last());
        device.wait(from_queue.last());
    }
};

}  // namespace signalbox::bench
