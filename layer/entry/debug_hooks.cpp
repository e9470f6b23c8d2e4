// Object names and queue labels, which messages use.
#include <array>
#include <optional>

#include "entry/hooks.h"
#include "entry/queue_lock.h"

namespace signalbox {
namespace {

VkObjectType object_type(VkDebugReportObjectTypeEXT type) {
    if (type == VK_DEBUG_REPORT_OBJECT_TYPE_SWAPCHAIN_KHR_EXT) return VK_OBJECT_TYPE_SWAPCHAIN_KHR;
    // The core types have the same numbers in both enums.
    return type <= VK_DEBUG_REPORT_OBJECT_TYPE_COMMAND_POOL_EXT ? static_cast<VkObjectType>(type)
                                                                : VK_OBJECT_TYPE_UNKNOWN;
}

void record_name(Device& device, VkObjectType type, uint64_t handle, const char* name) {
    if (!device.tracker) return;
    if (Object* object = device.tracker->model.find_object(type, handle)) object->set_name(name);
}

void record_label(Device& device, uint32_t queue, const VkDebugUtilsLabelEXT* label,
                  void (Queue::*record)(std::shared_ptr<const std::string>)) {
    if (!device.tracker || !label) return;
    auto text = std::make_shared<const std::string>(label->pLabelName ? label->pLabelName : "");
    const ModelLock lock(device.tracker->model);
    (device.tracker->model.queues[queue].*record)(std::move(text));
}

// Naming or tagging an object is a use of it.
template <class Function, class Info>
VkResult forward(Device& device, const ThreadedCall& call, Function function, const Info* info, VkObjectType type,
                 uint64_t object) {
    const DeviceQueue* queue = type == VK_OBJECT_TYPE_QUEUE ? registry().queues.find(object) : nullptr;
    Claims claims(device.tracker.get(), call);
    if (queue && queue->device == &device) {
        claims.add_queue(queue->index);
    } else if (Object* named = device.tracker ? device.tracker->model.catalogue.find(type, object) : nullptr) {
        claims.add(*named);
    }
    if (!claims.deliver()) return refused;
    std::optional<QueueLock> lock;
    if (queue) lock.emplace(*queue->device->driver, queue->index);
    return function ? function(device.vk.device, info) : VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL set_name(VkDevice handle, const VkDebugUtilsObjectNameInfoEXT* info) {
    static constexpr ThreadedCall call = threaded_call("vkSetDebugUtilsObjectNameEXT");
    return with_device(call.name, handle, [&](Device& device) {
        if (!info) return refused;
        record_name(device, info->objectType, info->objectHandle, info->pObjectName);
        return forward(device, call, device.vk.SetDebugUtilsObjectNameEXT, info, info->objectType, info->objectHandle);
    });
}

VKAPI_ATTR VkResult VKAPI_CALL set_tag(VkDevice handle, const VkDebugUtilsObjectTagInfoEXT* info) {
    static constexpr ThreadedCall call = threaded_call("vkSetDebugUtilsObjectTagEXT");
    return with_device(call.name, handle, [&](Device& device) {
        if (!info) return refused;
        return forward(device, call, device.vk.SetDebugUtilsObjectTagEXT, info, info->objectType, info->objectHandle);
    });
}

VKAPI_ATTR VkResult VKAPI_CALL set_marker_name(VkDevice handle, const VkDebugMarkerObjectNameInfoEXT* info) {
    static constexpr ThreadedCall call = threaded_call("vkDebugMarkerSetObjectNameEXT");
    return with_device(call.name, handle, [&](Device& device) {
        if (!info) return refused;
        record_name(device, object_type(info->objectType), info->object, info->pObjectName);
        return forward(device, call, device.vk.DebugMarkerSetObjectNameEXT, info, object_type(info->objectType),
                       info->object);
    });
}

VKAPI_ATTR VkResult VKAPI_CALL set_marker_tag(VkDevice handle, const VkDebugMarkerObjectTagInfoEXT* info) {
    static constexpr ThreadedCall call = threaded_call("vkDebugMarkerSetObjectTagEXT");
    return with_device(call.name, handle, [&](Device& device) {
        if (!info) return refused;
        return forward(device, call, device.vk.DebugMarkerSetObjectTagEXT, info, object_type(info->objectType),
                       info->object);
    });
}

VKAPI_ATTR void VKAPI_CALL begin_queue_label(VkQueue handle, const VkDebugUtilsLabelEXT* label) {
    static constexpr ThreadedCall call = threaded_call("vkQueueBeginDebugUtilsLabelEXT");
    with_locked_queue(call, handle, [&](Device& device, uint32_t queue) {
        if (device.vk.QueueBeginDebugUtilsLabelEXT) device.vk.QueueBeginDebugUtilsLabelEXT(handle, label);
        record_label(device, queue, label, &Queue::begin_label);
    });
}

VKAPI_ATTR void VKAPI_CALL insert_queue_label(VkQueue handle, const VkDebugUtilsLabelEXT* label) {
    static constexpr ThreadedCall call = threaded_call("vkQueueInsertDebugUtilsLabelEXT");
    with_locked_queue(call, handle, [&](Device& device, uint32_t queue) {
        if (device.vk.QueueInsertDebugUtilsLabelEXT) device.vk.QueueInsertDebugUtilsLabelEXT(handle, label);
        record_label(device, queue, label, &Queue::insert_label);
    });
}

VKAPI_ATTR void VKAPI_CALL end_queue_label(VkQueue handle) {
    static constexpr ThreadedCall call = threaded_call("vkQueueEndDebugUtilsLabelEXT");
    with_locked_queue(call, handle, [&](Device& device, uint32_t queue) {
        if (device.vk.QueueEndDebugUtilsLabelEXT) device.vk.QueueEndDebugUtilsLabelEXT(handle);
        if (!device.tracker) return;
        const ModelLock lock(device.tracker->model);
        device.tracker->model.queues[queue].end_label();
    });
}

}  // namespace

std::span<const Hook> debug_hooks() {
    static const std::array hooks{
        Hook("vkSetDebugUtilsObjectNameEXT", set_name),
        Hook("vkSetDebugUtilsObjectTagEXT", set_tag),
        Hook("vkDebugMarkerSetObjectNameEXT", set_marker_name),
        Hook("vkDebugMarkerSetObjectTagEXT", set_marker_tag),
        Hook("vkQueueBeginDebugUtilsLabelEXT", begin_queue_label),
        Hook("vkQueueInsertDebugUtilsLabelEXT", insert_queue_label),
        Hook("vkQueueEndDebugUtilsLabelEXT", end_queue_label),
    };
    return hooks;
}

}  // namespace signalbox
