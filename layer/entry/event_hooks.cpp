// Events, on the host and in command buffers. A handle that the model does not have goes down unchecked.
#include <array>

#include "entry/blocking_call.h"
#include "entry/recording.h"
#include "entry/records.h"
#include "rules/event_rules.h"

namespace signalbox {
namespace {

using Kind = Command::Kind;

VKAPI_ATTR VkResult VKAPI_CALL create_event(VkDevice handle, const VkEventCreateInfo* info,
                                            const VkAllocationCallbacks* allocator, VkEvent* event) {
    return with_device("vkCreateEvent", handle, [&](Device& device) {
        const VkResult result = device.vk.CreateEvent(handle, info, allocator, event);
        if (result != VK_SUCCESS || !device.tracker) return result;
        add_record(
            *device.tracker, &Model::events, *event, allocator,
            [&](Event& added) { added.is_device_only = (info->flags & VK_EVENT_CREATE_DEVICE_ONLY_BIT) != 0; },
            [&] { device.vk.DestroyEvent(handle, *event, allocator); });
        return result;
    });
}

VKAPI_ATTR void VKAPI_CALL destroy_event(VkDevice handle, VkEvent event, const VkAllocationCallbacks* allocator) {
    static constexpr ThreadedCall call = threaded_call("vkDestroyEvent");
    with_device(call.name, handle, [&](Device& device) {
        const auto check = [&](Verdict& verdict, const Event& record) SIGNALBOX_MODEL_LOCKED {
            rules::check_destroy_event(verdict, device.tracker->model, record);
        };
        if (device.tracker && !remove_record(*device.tracker, call, &Model::events, event, check)) return refused;
        const BlockingCall blocking(device.tracker.get(), call.name);
        device.vk.DestroyEvent(handle, event, allocator);
        return VK_SUCCESS;
    });
}

VkResult change_on_host(const ThreadedCall& call, VkDevice handle, VkEvent event, bool sets) {
    return with_device(call.name, handle, [&](Device& device) {
        Claims claims(device.tracker.get(), call);
        claims.add(&Model::events, event);
        if (!claims.deliver()) return refused;
        if (Tracker* tracker = device.tracker.get()) {
            Model& model = tracker->model;
            const Origin origin = tracker->origin();
            const auto check = [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
                if (const Event* record = model.events.find(event))
                    rules::check_host_change(verdict, model, *record, sets);
            };
            const auto change = [&]() SIGNALBOX_MODEL_LOCKED {
                if (Event* record = model.events.link(event)) record->change_by_host(origin, sets);
            };
            if (!tracker->judge_and_deliver(call.name, check, change)) return refused;
        }
        return sets ? device.vk.SetEvent(handle, event) : device.vk.ResetEvent(handle, event);
    });
}

VKAPI_ATTR VkResult VKAPI_CALL set_event(VkDevice handle, VkEvent event) {
    static constexpr ThreadedCall call = threaded_call("vkSetEvent");
    return change_on_host(call, handle, event, true);
}

VKAPI_ATTR VkResult VKAPI_CALL reset_event(VkDevice handle, VkEvent event) {
    static constexpr ThreadedCall call = threaded_call("vkResetEvent");
    return change_on_host(call, handle, event, false);
}

VKAPI_ATTR VkResult VKAPI_CALL get_event_status(VkDevice handle, VkEvent event) {
    constexpr const char* call = "vkGetEventStatus";
    return with_device(call, handle, [&](Device& device) {
        const auto ask = [&](uint64_t) { return device.vk.GetEventStatus(handle, event); };
        const VkResult status = device.driver->block_in(TimedCall(ask), 0);
        if (!device.tracker) return status;
        Model& model = device.tracker->model;
        if (Event* record = model.events.find(event); record && record->awaits(status)) {
            device.tracker->note_work();
            const ModelLock lock(model);
            // Another thread may have submitted the next change meanwhile, which a later status is to show.
            if (record->awaits(status)) {
                model.partial_progress.learn(record->last_change().command);
                record->stop_awaiting();
            }
        }
        device.tracker->note_query({call, diagnosis::Blockage::Kind::event, handle_bits(event)},
                                   status == VK_EVENT_SET);
        return device.tracker->loss.note_result(status);
    });
}

template <class Forward>
void record(const ThreadedCall& call, VkCommandBuffer buffer, Kind kind, const VkEvent* events, uint32_t count,
            Forward forward) {
    record_command(call, buffer, &Model::events, std::span(events, events ? count : 0), {kind}, forward);
}

VKAPI_ATTR void VKAPI_CALL cmd_set_event(VkCommandBuffer buffer, VkEvent event, VkPipelineStageFlags stages) {
    static constexpr ThreadedCall call = threaded_call("vkCmdSetEvent");
    record(call, buffer, Kind::set_event, &event, 1,
           [&](const DeviceDispatch& vk) { vk.CmdSetEvent(buffer, event, stages); });
}

VKAPI_ATTR void VKAPI_CALL cmd_set_event2(VkCommandBuffer buffer, VkEvent event, const VkDependencyInfo* dependency) {
    static constexpr ThreadedCall call = threaded_call("vkCmdSetEvent2");
    record(call, buffer, Kind::set_event, &event, 1,
           [&](const DeviceDispatch& vk) { vk.CmdSetEvent2(buffer, event, dependency); });
}

VKAPI_ATTR void VKAPI_CALL cmd_reset_event(VkCommandBuffer buffer, VkEvent event, VkPipelineStageFlags stages) {
    static constexpr ThreadedCall call = threaded_call("vkCmdResetEvent");
    record(call, buffer, Kind::reset_event, &event, 1,
           [&](const DeviceDispatch& vk) { vk.CmdResetEvent(buffer, event, stages); });
}

VKAPI_ATTR void VKAPI_CALL cmd_reset_event2(VkCommandBuffer buffer, VkEvent event, VkPipelineStageFlags2 stages) {
    static constexpr ThreadedCall call = threaded_call("vkCmdResetEvent2");
    record(call, buffer, Kind::reset_event, &event, 1,
           [&](const DeviceDispatch& vk) { vk.CmdResetEvent2(buffer, event, stages); });
}

VKAPI_ATTR void VKAPI_CALL cmd_wait_events(VkCommandBuffer buffer, uint32_t count, const VkEvent* events,
                                           VkPipelineStageFlags source, VkPipelineStageFlags destination,
                                           uint32_t memory_count, const VkMemoryBarrier* memory, uint32_t buffer_count,
                                           const VkBufferMemoryBarrier* buffers, uint32_t image_count,
                                           const VkImageMemoryBarrier* images) {
    static constexpr ThreadedCall call = threaded_call("vkCmdWaitEvents");
    record(call, buffer, Kind::wait_event, events, count, [&](const DeviceDispatch& vk) {
        vk.CmdWaitEvents(buffer, count, events, source, destination, memory_count, memory, buffer_count, buffers,
                         image_count, images);
    });
}

VKAPI_ATTR void VKAPI_CALL cmd_wait_events2(VkCommandBuffer buffer, uint32_t count, const VkEvent* events,
                                            const VkDependencyInfo* dependencies) {
    static constexpr ThreadedCall call = threaded_call("vkCmdWaitEvents2");
    record(call, buffer, Kind::wait_event2, events, count,
           [&](const DeviceDispatch& vk) { vk.CmdWaitEvents2(buffer, count, events, dependencies); });
}

}  // namespace

std::span<const Hook> event_hooks() {
    constexpr Hook::Need tracking = Hook::Need::tracking;
    static const std::array hooks{
        Hook("vkCreateEvent", create_event, tracking),
        Hook("vkDestroyEvent", destroy_event, tracking),
        Hook("vkSetEvent", set_event, tracking),
        Hook("vkResetEvent", reset_event, tracking),
        Hook("vkGetEventStatus", get_event_status, tracking),
        Hook("vkCmdSetEvent", cmd_set_event, tracking),
        Hook("vkCmdSetEvent2", cmd_set_event2, tracking),
        Hook("vkCmdSetEvent2KHR", cmd_set_event2, tracking),
        Hook("vkCmdResetEvent", cmd_reset_event, tracking),
        Hook("vkCmdResetEvent2", cmd_reset_event2, tracking),
        Hook("vkCmdResetEvent2KHR", cmd_reset_event2, tracking),
        Hook("vkCmdWaitEvents", cmd_wait_events, tracking),
        Hook("vkCmdWaitEvents2", cmd_wait_events2, tracking),
        Hook("vkCmdWaitEvents2KHR", cmd_wait_events2, tracking),
    };
    return hooks;
}

}  // namespace signalbox
