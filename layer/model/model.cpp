#include "model/model.h"

namespace signalbox {

Model::Model(const DeviceTraits& device_traits, bool is_pedantic, TraceSink* trace_sink)
    : traits(device_traits),
      pedantic(is_pedantic),
      trace(trace_sink),
      queues(traits),
      observed(queues, pedantic, trace),
      order(queues, observed, traits.max_value_difference != UINT64_MAX, trace),
      evidence(*this) {
    device.handle = handle_bits(traits.handle);
    catalogue.open();
}

// Operations and objects refer to each other, and none may outlive its pool.
Model::~Model() {
    queues.drop_links();
    catalogue.close();
}

Object* Model::find_object(VkObjectType type, uint64_t handle) {
    if (type == VK_OBJECT_TYPE_DEVICE) return &device;
    if (type != VK_OBJECT_TYPE_QUEUE) return catalogue.find(type, handle);
    for (Queue& queue : queues.all()) {
        if (queue.object.handle == handle) return &queue.object;
    }
    return nullptr;
}

}  // namespace signalbox
