// Keeps a call that the layer only forwards apart from the layer's own use of the queue.
#pragma once

#include "entry/claims.h"
#include "entry/hooks.h"
#include "entry/registry.h"

namespace signalbox {

class QueueLock {
public:
    QueueLock(Driver& driver, uint32_t queue) : driver_(driver), queue_(queue) { driver_.lock_queue(queue_); }
    QueueLock(const QueueLock&) = delete;
    QueueLock& operator=(const QueueLock&) = delete;
    ~QueueLock() { driver_.unlock_queue(queue_); }

private:
    Driver& driver_;
    uint32_t queue_;
};

template <class Body>
void with_locked_queue(const ThreadedCall& call, VkQueue handle, Body body) {
    with_queue(call.name, handle, [&](Device& device, uint32_t queue) {
        Claims claims(device.tracker.get(), call);
        claims.add_queue(queue);
        if (!claims.deliver()) return refused;
        const QueueLock lock(*device.driver, queue);
        body(device, queue);
        return VK_SUCCESS;
    });
}

}  // namespace signalbox
