// One device as the application has used it and seen it. The model makes no Vulkan call, and calls no code above it.
//
// This class only holds the parts together. Hold a ModelLock for all that does not say otherwise.
#pragma once

#include "model/catalogue.h"
#include "model/evidence.h"
#include "model/execution.h"
#include "model/swapchain.h"

namespace signalbox {

class Model {
public:
    Model(const DeviceTraits& device_traits, bool is_pedantic, TraceSink* trace_sink);
    Model(const Model&) = delete;
    Model& operator=(const Model&) = delete;
    ~Model();

    // These need no lock.
    const std::vector<Lane*>& lanes() const { return queues.lanes(); }
    Object* find_object(VkObjectType type, uint64_t handle);
    template <class T>
    bool is_surely_unused(const T& record) const {
        return record.is_surely_unused(observed.clock());
    }

    const DeviceTraits& traits;
    const bool pedantic;
    TraceSink* const trace;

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
    alignas(64) Observed observed;
    PartialProgress partial_progress SIGNALBOX_MODEL_GUARDED{queues, observed};
    Order order SIGNALBOX_MODEL_GUARDED;
    Evidence evidence SIGNALBOX_MODEL_GUARDED;
    Execution execution SIGNALBOX_MODEL_GUARDED{*this};
    // The first failure of each of the last few runs of failed acquires. They explain a frame that was left early.
    std::array<FailedCall, 8> failed_acquires SIGNALBOX_MODEL_GUARDED;

private:
    friend class ModelLock;

    alignas(64) Mutex mutex_;
};

// Holds the model's lock for a scope.
class SIGNALBOX_LOCK_NOTE(scoped_lockable) ModelLock {
public:
    // Unchecked inside, since to the compiler these take and give up only the stand-in.
    explicit ModelLock(Model& model) SIGNALBOX_ACQUIRES(model_lock) SIGNALBOX_UNCHECKED_LOCKING : model_(model) {
        model_.mutex_.lock_with_backoff();
        model_.catalogue.unlink_removed();
    }
    ModelLock(const ModelLock&) = delete;
    ModelLock& operator=(const ModelLock&) = delete;
    ~ModelLock() SIGNALBOX_RELEASES() SIGNALBOX_UNCHECKED_LOCKING { model_.mutex_.unlock(); }

private:
    Model& model_;
};

}  // namespace signalbox
