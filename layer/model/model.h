// One device as the application has used it and seen it. The model makes no Vulkan call.
//
// This class only holds the parts together, under one lock. Lock it for all that does not say otherwise.
#pragma once

#include "model/catalogue.h"
#include "model/command_buffer.h"
#include "model/event.h"
#include "model/evidence.h"
#include "model/glimpses.h"
#include "model/query_pool.h"
#include "model/swapchain.h"

namespace signalbox {

namespace markers {
class Markers;
}

class Model {
public:
    Model(const DeviceTraits& device_traits, bool is_pedantic, Referee& referee, TraceSink* trace_sink);
    Model(const Model&) = delete;
    Model& operator=(const Model&) = delete;
    ~Model();

    void lock() { mutex_.lock(); }
    void unlock() { mutex_.unlock(); }

    // These need no lock.
    const std::vector<Lane*>& lanes() const { return queues.lanes(); }
    Object* find_object(VkObjectType type, uint64_t handle);

    const DeviceTraits& traits;
    const bool pedantic;
    TraceSink* const trace;
    markers::Markers* markers = nullptr;  // Kept for diagnosis, while gpu_markers is on.
    Object device{VK_OBJECT_TYPE_DEVICE};

    Catalogue catalogue{device};
    ObjectTable<Semaphore> semaphores{catalogue};
    ObjectTable<Fence> fences{catalogue};
    ObjectTable<Swapchain> swapchains{catalogue};
    ObjectTable<CommandPool> command_pools{catalogue};
    ObjectTable<CommandBuffer> command_buffers{catalogue};
    ObjectTable<Event> events{catalogue};
    ObjectTable<QueryPool> query_pools{catalogue};
    Queues queues;

    alignas(64) Fence::Resets fence_resets{0};
    Observed observed;
    Glimpses glimpses{queues, observed};
    Order order;
    Evidence evidence;

    // The first of each of the last few runs of failures. They explain a frame that was left early.
    std::array<FailedCall, 8> failed_acquires;

    mutable bool present_reuse_muted = false;  // Kept for the rules: by a setting, or since it has been reported.

private:
    std::mutex mutex_;
};

}  // namespace signalbox
