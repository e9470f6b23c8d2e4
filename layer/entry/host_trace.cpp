#include "entry/host_trace.h"

#include <deque>

#include "api/names.h"

namespace signalbox {
namespace {

using diagnosis::Blockage;

std::string name_of(Model& model, VkObjectType type, uint64_t handle) {
    const Object* object = model.find_object(type, handle);
    return object ? object->name() : "";
}

std::string subject_of(Model& model, const Blockage& blockage) {
    switch (blockage.kind) {
        case Blockage::Kind::swapchain:
            return name_of(model, VK_OBJECT_TYPE_SWAPCHAIN_KHR, blockage.subject);
        case Blockage::Kind::queue_idle:
        case Blockage::Kind::submit:
        case Blockage::Kind::present:
            return model.queues[blockage.subject].object.name();
        default:
            return {};
    }
}

}  // namespace

void trace_wait_began(Model& model, const Blockage& blockage, bool only_if_long) noexcept try {
    std::deque<std::string> names;
    std::vector<TracedPoint> points;
    const WaitCondition* condition = blockage.condition;
    for (uint32_t i = 0; condition && i < condition->count; ++i) {
        const WaitCondition::Item item = (*condition)[i];
        const bool fence = condition->on_fences();
        names.push_back(name_of(model, fence ? VK_OBJECT_TYPE_FENCE : VK_OBJECT_TYPE_SEMAPHORE, item.handle));
        points.push_back(
            {fence ? TracedPoint::Kind::fence : TracedPoint::Kind::timeline, item.handle, names.back(), item.value});
    }
    model.trace->wait_began(blockage.call, subject_of(model, blockage), points, condition && condition->any,
                            only_if_long);
} catch (const std::bad_alloc&) {
    model.trace->wait_began(blockage.call, {}, {}, false, only_if_long);
}

void trace_wait_ended(Model& model, VkResult result) noexcept {
    model.trace->wait_ended(result_name(result));
}

void trace_value(Model& model, const Semaphore& timeline, uint64_t value, bool host_signal) noexcept try {
    const std::string name = timeline.object.name();
    const TracedPoint point{TracedPoint::Kind::timeline, timeline.object.handle, name, value};
    host_signal ? model.trace->host_signal(point) : model.trace->value_seen(point);
} catch (const std::bad_alloc&) {
    // The trace lacks one event.
}

}  // namespace signalbox
