// The operations that are both timed and checked for allocations. One step() is `operations` of them.
#pragma once

#include "device.h"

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

// Emulation can keep an empty batch from the driver, so each submit workload also runs with commands.
enum class Payload { empty, commands };

template <Payload payload>
struct QueueWorkload {
    QueueWorkload() = default;
    QueueWorkload(const QueueWorkload&) = delete;
    QueueWorkload& operator=(const QueueWorkload&) = delete;
    ~QueueWorkload() { device.wait_idle(); }

    const Device& device = Device::shared();
    EventWork work;
    VkCommandBuffer commands = payload == Payload::commands ? work.commands() : VK_NULL_HANDLE;
    Timeline from_host;
    Timeline from_queue;
};

template <Payload payload>
struct Stream : QueueWorkload<payload> {
    static constexpr int operations = 64;

    void step() {
        for (int submit = 0; submit < operations; ++submit) {
            const Point previous = this->from_queue.last();
            this->device.submit(previous, this->commands, this->from_queue.next());
        }
        this->device.wait(this->from_queue.last());
    }
};

// No submit has the form of the one before, so the layer has no short cut.
struct AlternatingStream : QueueWorkload<Payload::empty> {
    static constexpr int operations = 64;
    Timeline other;

    void step() {
        for (int submit = 0; submit < operations; submit += 2) {
            device.submit(from_queue.last(), commands, other.next());
            device.submit(other.last(), commands, from_queue.next());
        }
        device.wait(from_queue.last());
    }
};

template <Payload payload>
struct RoundTrip : QueueWorkload<payload> {
    static constexpr int operations = 1;

    void step() {
        this->device.submit(this->from_host.next(), this->commands, this->from_queue.next());
        this->device.signal(this->from_host.last());
        this->device.wait(this->from_queue.last());
    }
};

}  // namespace signalbox::bench
