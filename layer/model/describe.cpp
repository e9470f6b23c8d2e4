#include "model/describe.h"

#include "os/threads.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox {
namespace {

const char* type_name(VkObjectType type) {
    switch (type) {
        case VK_OBJECT_TYPE_SEMAPHORE:
            return "VkSemaphore";
        case VK_OBJECT_TYPE_FENCE:
            return "VkFence";
        case VK_OBJECT_TYPE_QUEUE:
            return "VkQueue";
        case VK_OBJECT_TYPE_SWAPCHAIN_KHR:
            return "VkSwapchainKHR";
        default:
            return "VkDevice";
    }
}

}  // namespace

ObjectRef reference(const Object& object) {
    return {object.object_type, object.handle, object.name()};
}

std::string describe(const ObjectRef& object) {
    return object.name.empty() ? concat(type_name(object.type), " ", hex(object.handle)) : quoted(object.name);
}

std::string describe(const Object& object) {
    return describe(reference(object));
}

std::string describe(const Queue& queue) {
    const std::string name = queue.object.name();
    if (!name.empty()) return concat("queue ", quoted(name));
    return concat("queue ", queue.traits.index_in_family, " of family ", queue.traits.family);
}

std::string describe_on_queue(const Operation& operation) {
    if (operation.is_acquire()) return concat("the acquire of image ", operation.image);
    return concat(operation.call == Call::present ? "present #" : "submit #", operation.number);
}

std::string describe(const Operation& operation) {
    if (operation.is_acquire()) return describe_on_queue(operation);
    return concat(describe(*operation.lane->queue), " ", describe_on_queue(operation));
}

std::string describe_origin(const Operation& operation) {
    const std::string origin = concat(call_name(operation.call), " from ", describe_thread(operation.origin.thread));
    return operation.label ? concat(origin, ", label ", quoted(*operation.label)) : origin;
}

std::string history(const Operation& operation) {
    return concat(describe(operation), " (", describe_origin(operation), ")");
}

std::string describe_point(const Semaphore& timeline, uint64_t value, uint64_t current) {
    return concat(describe(timeline.object), " >= ", value, " (now ", current, ")");
}

}  // namespace signalbox
